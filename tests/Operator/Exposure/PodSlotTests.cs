using EdgeTier.Operator.Api;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Tests.Operator.Exposure;

public sealed class PodSlotTests
{
    private const string Ports = "spec: {clusterIP: 10.96.0.9, ports: [{port: 443, protocol: TCP, nodePort: 30443}]}";
    private const string Internal = "{type: InternalIP, address: 10.0.0.5}";

    [Theory]
    [InlineData("mode: NodePort", "", $"status: {{addresses: [{Internal}, {{type: ExternalIP, address: 203.0.113.7}}]}}", "wss 10443 203.0.113.7:30443")]
    [InlineData("mode: NodePort", "", $"status: {{addresses: [{Internal}]}}", "wss 10443 10.0.0.5:30443")]
    [InlineData("mode: NodePort", "", "metadata: {annotations: {edgetier.dev/public-address: '2001:db8::7'}}", "wss 10443 [2001:db8::7]:30443")]
    [InlineData("mode: NodePort", "", "metadata: {annotations: {edgetier.dev/public-address: 'a b'}}", "wss 10443 10.0.0.4:30443")]
    [InlineData("mode: HostNetwork", "", null, "wss 443 10.0.0.4:443")]
    [InlineData("mode: HostNetwork, hostname: '{node}.example.com'", "", null, "wss 443 node-a.example.com:443")]
    [InlineData("mode: LoadBalancer", "{ip: 203.0.113.9}", null, "wss 10443 203.0.113.9:443")]
    [InlineData("mode: LoadBalancer", "{hostname: lb.example.net}", null, "wss 10443 lb.example.net:443")]
    [InlineData("mode: LoadBalancer, hostname: '{name}.sip{index}.example.com'", "{ip: 203.0.113.9}", null, "wss 10443 edge-1.sip1.example.com:443")]
    [InlineData("mode: LoadBalancer, hostname: '{name}.example.com'", "", null, null)]
    [InlineData("mode: LoadBalancer", "", null, null)]
    [InlineData("mode: ClusterIP", "", null, "wss 10443 10.96.0.9:443")]
    public void A_pod_advertises_where_it_is_reached(string expose, string ingress, string? node, string? expected)
    {
        V1Service service = Yaml.Read($"{{{Ports}, status: {{loadBalancer: {{ingress: [{ingress}]}}}}}}").To<V1Service>();

        IReadOnlyList<PublicAddress>? addresses = Slot(expose).Addresses(service, node is null ? null : Yaml.Read(node).To<V1Node>());

        Assert.Equal(expected, addresses is null ? null : PublicAddress.Write(addresses).TrimEnd());
        Assert.Equal(addresses ?? [], PublicAddress.Read(expected));
    }

    [Fact]
    public void A_deleted_Service_asks_for_its_old_node_port() =>
        Assert.Equal(31000, NodePort(Slot("mode: NodePort").Service(null, [new("wss", 10443, "10.0.0.4", 31000)])));

    [Fact]
    public void A_chosen_node_port_counts_up_from_pod_0() =>
        Assert.Equal(32001, NodePort(Slot("mode: NodePort", ", nodePort: 32000").Service(Yaml.Read(Ports).To<V1Service>(), [])));

    [Fact]
    public void A_pod_on_another_node_or_with_other_listeners_reads_another_file()
    {
        PodExposure exposure = Slot("mode: NodePort").Exposure;

        Assert.NotEqual(exposure.FileName("edge-1", "node-a"), exposure.FileName("edge-1", "node-b"));
        Assert.NotEqual(exposure.FileName("edge-1", "node-a"), (exposure with { Listeners = [] }).FileName("edge-1", "node-a"));
    }

    private static int? NodePort(Manifest service) => service.Body.To<V1Service>().Spec.Ports.Single().NodePort;

    private static PodSlot Slot(string expose, string listener = "")
    {
        Workload edge = Sample.Edge($"listeners: [{{transport: WSS, port: 443{listener}}}], expose: {{{expose}}}");
        return new(edge, 1, PodExposure.Of(edge.Spec), Sample.Pod("edge-1"));
    }
}
