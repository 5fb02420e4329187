using System.Net;
using System.Text.Json.Nodes;
using EdgeTier.Cli.Options;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Tests.Operator.Rendering;

public sealed class RenderingTests
{
    [Theory]
    [InlineData("tier")]
    [InlineData("production")]
    [InlineData("external-registrar")]
    public void An_example_renders_as_its_golden_file(string example)
    {
        IEnumerable<Manifest> objects = Sample.Example(example).Select(Sample.Resource).SelectMany(Render);

        Golden.Check($"tests/Operator/Rendering/Golden/{example}.yaml", string.Join("---\n", objects.Select(item => Yaml.Write(item.Body))));
    }

    [Fact]
    public void An_edge_is_not_given_the_registrars_private_key()
    {
        V1Volume keys = Pod("registrar: main").Spec.Volumes.Single(volume => volume.Name == "keys");

        Assert.Equal(["keyring.json", "ca.crt", "edge.crt", "edge.key"], keys.Secret.Items.Select(item => item.Key));
    }

    [Fact]
    public void A_users_label_cannot_take_pods_out_of_their_selector() =>
        Assert.Equal("edge", Pod("registrar: main, labels: {app.kubernetes.io/component: other}").Metadata.Labels["app.kubernetes.io/component"]);

    [Fact]
    public void Scrape_annotations_name_the_admin_port()
    {
        JsonNode annotations = PodTemplate.Of(Sample.Registrar("adminPort: 9999"), Sample.Facts with { ScrapeAnnotations = true }, null)["metadata"]!["annotations"]!;

        Assert.Equal(("true", "9999"), ((string?)annotations["prometheus.io/scrape"], (string?)annotations["prometheus.io/port"]));
    }

    [Fact]
    public void Kubernetes_expands_nothing_in_a_users_text() => Assert.Contains(
        "--voicemail=sip:$$(EDGETIER_STORE)@pbx", Arguments.Of(Sample.Registrar("voicemail: 'sip:$(EDGETIER_STORE)@pbx'")));

    [Fact]
    public void The_override_merges_by_name_and_null_removes()
    {
        V1PodTemplateSpec pod = Pod("""
            registrar: main,
            podTemplate: {spec: {securityContext: {fsGroup: null}, containers: [{name: sidecar, image: other}, {name: edgetier, env: [{name: A, value: b}]}]}}
            """);

        Assert.Equal(["edgetier", "sidecar"], pod.Spec.Containers.Select(container => container.Name));
        Assert.Equal(["POD_NAME", "NODE_NAME", "A"], pod.Spec.Containers[0].Env.Select(variable => variable.Name));
        Assert.Equal((true, null), (pod.Spec.SecurityContext.RunAsNonRoot, pod.Spec.SecurityContext.FsGroup));
    }

    [Fact]
    public void A_delete_directive_removes_a_field_or_an_item_and_never_reaches_the_pod()
    {
        JsonObject template = PodTemplate.Of(
            Sample.Edge("""
                registrar: main,
                podTemplate: {spec: {securityContext: {fsGroup: {$patch: delete}}, volumes: [{name: tmp, $patch: delete}], dnsConfig: {options: {$patch: delete}},
                  imagePullSecrets: [{name: absent, $patch: delete}], initContainers: [{name: added, securityContext: {$patch: delete}}]}}
                """),
            Sample.Facts,
            null);

        Assert.DoesNotContain("$patch", template.ToJsonString());
        V1PodSpec pod = template.To<V1PodTemplateSpec>().Spec;
        Assert.Equal((true, null), (pod.SecurityContext.RunAsNonRoot, pod.SecurityContext.FsGroup));
        Assert.Equal(["keys", "addresses"], pod.Volumes.Select(volume => volume.Name));
    }

    [Theory]
    [InlineData("[::]:9080", true, "[::]:9080")]
    [InlineData("[::]:9080", false, "0.0.0.0:9080")]
    [InlineData("[::1]:9080", false, "[::1]:9080")]
    public void The_address_that_pods_listen_on_suits_a_node_with_no_IPv6(string given, bool hasIPv6, string bound) =>
        Assert.Equal(bound, Values.Bindable(IPEndPoint.Parse(given), hasIPv6).ToString());

    [Theory]
    [InlineData("replicas: 9")]
    [InlineData("returnSeconds: 1, keys: {rotationDays: 1}")]
    [InlineData("expose: {mode: NodePort, annotations: {a: b}}")]
    public void What_pods_do_not_read_does_not_replace_them(string change) =>
        Assert.Equal(Json.From(Pod("registrar: main")).ToJsonString(), Json.From(Pod($"registrar: main, {change}")).ToJsonString());

    [Theory]
    [InlineData("image: other", true)]
    [InlineData("image: other, drainSeconds: 1", false)]
    [InlineData("podTemplate: {spec: {containers: [{name: sidecar, image: other}]}}", false)]
    public void Only_a_change_of_image_can_be_made_in_place(string change, bool inPlace) =>
        Assert.Equal(inPlace, Pod("registrar: main").Metadata.Annotations[Names.Shape] == Pod($"registrar: main, {change}").Metadata.Annotations[Names.Shape]);

    [Fact]
    public void The_link_is_open_to_the_nodes_of_host_network_edges()
    {
        Workload registrar = Sample.Registrar("linkFrom: [10.9.0.0/16]");
        V1Pod edge = Sample.Pod("edge-0");
        edge.Spec.HostNetwork = true;

        V1NetworkPolicy policy = RegistrarObjects.Of(registrar, (RegistrarSpec)registrar.Spec, [edge, Sample.Pod("edge-1")]).First().Body.To<V1NetworkPolicy>();

        V1NetworkPolicyIngressRule link = Assert.Single(policy.Spec.Ingress, rule => rule.Ports.Any(port => port.Port.Value == "7000"));
        Assert.Equal([null, "10.0.0.4/32", "10.9.0.0/16"], link.FromProperty.Select(peer => peer.IpBlock?.Cidr));
    }

    private static V1PodTemplateSpec Pod(string spec) => PodTemplate.Of(Sample.Edge(spec), Sample.Facts, null).To<V1PodTemplateSpec>();

    private static IEnumerable<Manifest> Render(Workload workload)
    {
        var slot = new PodSlot(workload, 1, PodExposure.Of(workload.Spec), null);
        return
        [
            .. workload.Spec is RegistrarSpec spec ? RegistrarObjects.Of(workload, spec, []) : [],
            WorkloadObjects.StatefulSet(workload, Sample.Facts, null),
            WorkloadObjects.DisruptionBudget(workload, Sample.Facts),
            .. slot.Exposure.HasService ? [slot.Service(null, [])] : (Manifest[])[],
        ];
    }
}
