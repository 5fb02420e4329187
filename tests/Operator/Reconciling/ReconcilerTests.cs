using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using k8s.Models;

namespace EdgeTier.Tests.Operator.Reconciling;

public sealed class ReconcilerTests : IDisposable
{
    private const string Balanced = "expose: {mode: LoadBalancer, hostname: '{name}.example.com', annotations: {dns: '{name}'}}";

    private readonly FakeCluster _cluster = new();

    public void Dispose() => _cluster.Dispose();

    [Fact]
    public async Task A_value_that_a_pod_would_refuse_replaces_no_pod()
    {
        await ServingAsync();

        EdgeProxyStatus status = await _cluster.ApplyAsync($"{Balanced}, dnsServers: [dns.example.com]");

        Assert.Equal("Serving Settled InvalidSpec", Reasons(status));
        Assert.Equal(2, status.UpdatedReplicas);
        Assert.NotNull(_cluster.Find<V1Pod>("edge-1"));
    }

    [Theory]
    [InlineData("expose: {mode: LoadBalancer, hostname: sip.example.com, sourceRanges: [192.0.2.0/24]}, labels: {a: b}")]
    [InlineData("expose: {mode: LoadBalancer, hostname: '{name}.example.net'}, tlsSecret: absent")]
    public async Task A_refused_spec_moves_no_address_and_Services_are_still_restored(string refused)
    {
        EdgeProxyStatus before = await ServingAsync();
        string Service(string name) => k8s.KubernetesJson.Serialize(_cluster.Find<V1Service>(name));
        string[] services = [Service("edge-0"), Service("edge-1")];

        Assert.Equal(before.OutboundProxySet, (await _cluster.ApplyAsync(refused)).OutboundProxySet);
        _cluster.Delete<V1Service>("edge-1");
        Assert.Equal(before.OutboundProxySet, (await _cluster.ReconcileAsync()).OutboundProxySet);
        Balance("edge-1");
        Assert.Equal(services, (string[])[Service("edge-0"), Service("edge-1")]);

        Assert.StartsWith("sip:edge-1.example.org:", (await _cluster.ApplyAsync(Balanced.Replace(".com", ".org"))).OutboundProxySet[^1]);
    }

    [Fact]
    public async Task A_host_name_is_not_given_out_before_there_is_a_balancer() => Assert.Empty((await _cluster.ApplyAsync(Balanced)).OutboundProxySet);

    [Fact]
    public async Task An_edge_that_loses_its_balancer_is_not_ready()
    {
        await ServingAsync();

        _cluster.Delete<V1Service>("edge-1");
        Assert.Equal("PodsNotReady Starting Healthy", Reasons(await _cluster.ReconcileAsync()));
        _cluster.Time.Advance(TimeSpan.FromMinutes(3));
        Assert.Equal("PodsNotReady Starting NoAddress", Reasons(await _cluster.ReconcileAsync()));
        Balance("edge-1");
        Assert.Equal("Serving Settled Healthy", Reasons(await _cluster.ReconcileAsync()));
    }

    [Theory]
    [InlineData("phase: Running", "running: {}", "old", "Healthy")]
    [InlineData("phase: Failed", "terminated: {exitCode: 1, message: exec format error}", "old", "PodFailing")]
    [InlineData("phase: Succeeded", "terminated: {exitCode: 0}", "new", "Healthy")]
    [InlineData("phase: Running", "terminated: {exitCode: 0}", "new", "Healthy")]
    [InlineData("phase: Failed, reason: OutOfcpu", "", "new", "Healthy")]
    [InlineData("phase: Failed, reason: Evicted", "", "old", "PodFailing")]
    public async Task A_serving_pod_is_not_given_up_for_an_image_that_does_not_run(string puller, string container, string image, string degraded)
    {
        await ServingAsync("image: old");
        await _cluster.ApplyAsync($"{Balanced}, image: new");

        _cluster.SetStatus<V1Pod>("edge-pull", $"{{{puller}, containerStatuses: [{{name: edgetier, state: {{{container}}}}}]}}");

        Assert.Equal($"Serving RollingOut {degraded}", Reasons(await _cluster.ReconcileAsync()));
        Assert.Equal(image, _cluster.Find<V1Pod>("edge-1")!.Image);
    }

    [Fact]
    public async Task A_pod_restarts_with_the_image_as_it_was_admitted_and_tried()
    {
        await ServingAsync("image: old");
        _cluster.Admission = item =>
        {
            if ((string?)item["metadata"]!["name"] == "edge-pull") item["spec"]!["containers"]![0]!["image"] = "mirror/new";
            return null;
        };
        await _cluster.ApplyAsync($"{Balanced}, image: new");

        _cluster.SetStatus<V1Pod>("edge-pull", "{phase: Succeeded, containerStatuses: [{name: edgetier, state: {terminated: {exitCode: 0}}}]}");
        await _cluster.ReconcileAsync();

        Assert.Equal("mirror/new", _cluster.Find<V1Pod>("edge-1")!.Image);
    }

    [Theory]
    [InlineData("violates PodSecurity", "Serving Settled Rejected", true)]
    [InlineData("exceeded quota: pods", "Serving RollingOut Healthy", false)]
    public async Task A_pod_is_not_given_up_for_one_that_would_be_refused(string refusal, string reasons, bool stays)
    {
        await ServingAsync();
        _cluster.Admission = item => (bool?)item["spec"]!["hostNetwork"] == true ? refusal : null;

        Assert.Equal(reasons, Reasons(await _cluster.ApplyAsync("expose: {mode: HostNetwork}")));
        Assert.Equal(stays, _cluster.Find<V1Pod>("edge-1") is not null);
    }

    [Theory]
    [InlineData("mode: NodePort", null)]
    [InlineData("mode: LoadBalancer", null)]
    [InlineData("mode: LoadBalancer, loadBalancerClass: second", "second")]
    public async Task A_balancer_stays_as_it_is_until_its_pod_is_replaced(string expose, string? wanted)
    {
        await ServingAsync(expose: "expose: {mode: LoadBalancer, loadBalancerClass: first, sourceRanges: [192.0.2.0/24]}");
        string Service(string name) => k8s.KubernetesJson.Serialize(_cluster.Find<V1Service>(name));
        string before = Service("edge-0");
        _cluster.Admission = item => (string?)item["kind"] == V1Service.KubeKind && _cluster.Find<V1Service>((string)item["metadata"]!["name"]!) is { } live
            && live.Spec.LoadBalancerClass != (string?)item["spec"]!["loadBalancerClass"] ? "may not change once set" : null;

        await _cluster.ApplyAsync($"expose: {{{expose}}}");

        Assert.Equal("PodsNotReady RollingOut Healthy", Reasons(await _cluster.ReconcileAsync()));
        Assert.Equal((before, wanted), (Service("edge-0"), _cluster.Find<V1Service>("edge-1")!.Spec.LoadBalancerClass));
    }

    [Fact]
    public async Task New_source_ranges_do_not_wait_for_a_change_of_listeners()
    {
        await ServingAsync();

        await _cluster.ApplyAsync("expose: {mode: LoadBalancer, sourceRanges: [192.0.2.0/24]}, listeners: [{transport: UDP, port: 5070}]");

        V1ServiceSpec waiting = _cluster.Find<V1Service>("edge-0")!.Spec;
        Assert.Equal(("192.0.2.0/24", 5060), (Assert.Single(waiting.LoadBalancerSourceRanges), waiting.Ports[0].Port));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Orphans_are_taken_back_unless_the_resource_is_being_deleted(bool isDeleted)
    {
        await ServingAsync();
        JsonNode[] Objects() => [_cluster.MetadataOf<V1StatefulSet>("edge"), _cluster.MetadataOf<V1Service>("edge-0")];

        await _cluster.ReconcileAsync(meanwhile: () =>
        {
            if (isDeleted) _cluster.MetadataOf<EdgeProxyResource>("edge")["deletionTimestamp"] = "2026-06-01T12:00:00Z";
            foreach (JsonNode metadata in Objects()) metadata.AsObject().Remove("ownerReferences");
        });

        Assert.All(Objects(), metadata => Assert.Equal(isDeleted, metadata["ownerReferences"] is null));
    }

    [Fact]
    public async Task A_balancer_whose_class_a_webhook_chose_is_kept()
    {
        _cluster.Admission = item =>
        {
            if ((string?)item["kind"] == V1Service.KubeKind) item["spec"]!["loadBalancerClass"] = "default";
            return null;
        };
        await ServingAsync();

        await _cluster.ApplyAsync(Balanced.Replace("dns:", "other:"));

        Assert.Equal("203.0.113.9", _cluster.Find<V1Service>("edge-0")!.Status.LoadBalancer.Ingress[0].Ip);
    }

    [Fact]
    public async Task An_image_that_did_not_run_is_tried_again_after_five_minutes()
    {
        await FailingImageAsync();

        _cluster.Time.Advance(TimeSpan.FromMinutes(4));
        await _cluster.ReconcileAsync();
        Assert.Equal("Failed", _cluster.Find<V1Pod>("edge-pull")!.Status.Phase);

        _cluster.Time.Advance(TimeSpan.FromMinutes(1));
        await _cluster.ReconcileAsync();
        await _cluster.ReconcileAsync();
        _cluster.SetStatus<V1Pod>("edge-pull", "{phase: Succeeded, containerStatuses: [{name: edgetier, state: {terminated: {exitCode: 0}}}]}");
        await _cluster.ReconcileAsync();
        Assert.Equal("new", _cluster.Find<V1Pod>("edge-1")!.Image);
    }

    [Fact]
    public async Task A_corrected_image_is_tried_with_its_own_command_and_not_blamed_for_the_last()
    {
        await FailingImageAsync();

        EdgeProxyStatus status = await _cluster.ApplyAsync($"{Balanced}, image: newer, podTemplate: {{spec: {{containers: [{{name: edgetier, command: [/opt/edgetier]}}]}}}}");

        Assert.Equal("Serving RollingOut Healthy", Reasons(status));
        await _cluster.ReconcileAsync();
        V1Container trial = _cluster.Find<V1Pod>("edge-pull")!.Spec.Containers[0];
        Assert.Equal(["newer", "/opt/edgetier", "--version"], (string[])[trial.Image, .. trial.Command, .. trial.Args]);
    }

    [Fact]
    public async Task A_key_that_cannot_be_published_counts_as_a_waiting_rotation_while_it_is_due()
    {
        await ServingAsync();
        _cluster.Time.Advance(TimeSpan.FromDays(30));

        Assert.Equal(1200, await RotationAgeAfterAsync(TimeSpan.FromMinutes(20)));
        await _cluster.ApplyAsync($"{Balanced}, keys: {{rotationDays: 60}}");
        Assert.Equal(0, await RotationAgeAfterAsync(TimeSpan.FromMinutes(20)));
    }

    [Fact]
    public async Task A_key_that_cannot_be_retired_counts_as_a_waiting_rotation_until_it_is()
    {
        await _cluster.ApplyAsync(Balanced);
        _cluster.Time.Advance(TimeSpan.FromDays(30));
        for (int step = 0; step < 3; step++) await _cluster.ReconcileAsync();
        _cluster.Start("edge-0");
        Assert.Equal(0, await RotationAgeAfterAsync(TimeSpan.FromDays(7)));

        Assert.Equal(1200, await RotationAgeAfterAsync(TimeSpan.FromMinutes(20)));
        _cluster.Delete<V1Pod>("edge-0");
        Assert.Equal(0, await RotationAgeAfterAsync(TimeSpan.Zero));
    }

    private static string Reasons(WorkloadStatus status) => string.Join(' ', status.Conditions.Select(condition => condition.Reason));

    private void Balance(string service) => _cluster.SetStatus<V1Service>(service, "loadBalancer: {ingress: [{ip: 203.0.113.9}]}");

    private async Task FailingImageAsync()
    {
        await ServingAsync("image: old");
        await _cluster.ApplyAsync($"{Balanced}, image: new");
        _cluster.SetStatus<V1Pod>("edge-pull", "{phase: Failed, containerStatuses: [{name: edgetier, state: {terminated: {exitCode: 137}}}]}");
    }

    private async Task<EdgeProxyStatus> ServingAsync(string spec = "", string expose = Balanced)
    {
        await _cluster.ApplyAsync($"{expose}, {spec}");
        foreach (string name in (string[])["edge-0", "edge-1"])
        {
            _cluster.Start(name);
            Balance(name);
        }

        EdgeProxyStatus status = await _cluster.ReconcileAsync();
        Assert.Equal(("Serving Settled Healthy", 4), (Reasons(status), status.OutboundProxySet.Count));
        return status;
    }

    private async Task<double> RotationAgeAfterAsync(TimeSpan wait)
    {
        await _cluster.ReconcileAsync();
        _cluster.Time.Advance(wait);
        await _cluster.ReconcileAsync();
        using var page = new MemoryStream();
        await Prometheus.Metrics.DefaultRegistry.CollectAndExportAsTextAsync(page, TestContext.Current.CancellationToken);
        string series = Encoding.UTF8.GetString(page.ToArray()).Split('\n').Single(line => line.StartsWith("edgetier_operator_key_rotation_age_seconds{", StringComparison.Ordinal));
        return double.Parse(series.Split(' ')[^1], CultureInfo.InvariantCulture);
    }
}
