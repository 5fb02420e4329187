namespace EdgeTier.Tests.Processes.Calls;

public sealed class CountingTests
{
    [Fact]
    public async Task Flows_bindings_failed_flows_and_failovers_are_counted_as_they_happen()
    {
        await using var tier = new Tier();
        await tier.StartAsync();
        (Node registrar, Node first, Node second) = (tier.Registrar, tier.Edges[0], tier.Edges[1]);
        Phone alice = await tier.PhoneAsync("alice", first.Uri(Transport.Tls));
        RawPhone[] bob = await tier.RawFlowsAsync("bob", first.Uri(Transport.Tcp), second.Uri(Transport.Tcp));
        RawPhone carol = await (await tier.RawPhoneAsync("carol", first.Uri(Transport.Udp))).RegisterAsync();
        await bob[1].GetsMessageFromAsync(alice);

        Assert.Equal("udp=1 tcp=1 tls=1 ws=0 wss=0", await FlowsAsync(first));
        Assert.Equal("udp=0 tcp=1 tls=0 ws=0 wss=0", await FlowsAsync(second));
        Assert.Equal(4, await registrar.MetricAsync("edgetier_bindings"));
        Assert.Equal(0, await registrar.MetricAsync("edgetier_failovers_total"));
        Assert.Equal(0, await second.MetricAsync("edgetier_flow_failed_total"));

        // The connection closes under a request.
        Task<int?> sent = alice.SendAsync("MESSAGE", Tier.UriOf("bob"));
        await bob[1].ReceiveAsync("MESSAGE");
        await bob[1].Wire.CloseAsync();
        await bob[0].RespondAsync(await bob[0].ReceiveAsync("MESSAGE"), 200);
        Assert.Equal(200, await sent);

        Assert.Equal(1, await second.MetricAsync("edgetier_flow_failed_total", "reason=\"closed\""));
        Assert.Equal(1, await registrar.MetricAsync("edgetier_failovers_total"));
        Assert.Equal("udp=0 tcp=0 tls=0 ws=0 wss=0", await FlowsAsync(second));
        await registrar.MetricBecomesAsync(3, "edgetier_bindings");

        Assert.Equal(200, (await carol.RequestAsync("REGISTER", $"sip:{Tier.Domain}", "Contact: *", "Expires: 0")).Status);
        Assert.Equal(2, await registrar.MetricAsync("edgetier_bindings"));
    }

    private static async Task<string> FlowsAsync(Node edge) => string.Join(
        ' ', await Task.WhenAll("udp tcp tls ws wss".Split(' ').Select(async name => $"{name}={await edge.MetricAsync("edgetier_flows", $"transport=\"{name}\"")}")));
}
