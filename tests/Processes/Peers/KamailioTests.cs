using EdgeTier.Sip.Peers;

namespace EdgeTier.Tests.Processes.Peers;

public sealed class KamailioTests
{
    [Fact]
    public async Task As_edges_in_front_of_our_registrar_it_carries_calls_and_its_430_moves_a_request_to_the_other_flow()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1, "--trust-edge", Kamailio.Host);
        (string, string) registrar = ("REGISTRAR", $"sip:127.0.0.1:{tier.Registrar.Port()}");
        Kamailio first = await Kamailio.StartAsync(tier, "edge.cfg", Transport.Tcp, registrar), second = await Kamailio.StartAsync(tier, "edge.cfg", Transport.Tcp, registrar);
        Phone alice = await tier.PhoneAsync("alice", first.Uri(Transport.Udp));
        Phone carol = await tier.PhoneAsync("carol", first.Uri(Transport.Tcp), second.Uri(Transport.Tcp));
        Phone behindOurEdge = await tier.PhoneAsync("dave");

        await CallEveryWayAsync(alice, carol);
        await CallEveryWayAsync(carol, behindOurEdge);
        await FailOverAsync(tier, alice, first.Uri(Transport.Tcp), second.Uri(Transport.Tcp));

        Assert.Equal(1, await tier.Registrar.MetricAsync("edgetier_flow_failed_total", "foreign_edge"));
    }

    [Fact]
    public async Task As_the_registrar_behind_our_edges_it_gains_every_transport_and_fails_over_on_our_430()
    {
        await using var tier = new Tier();
        Kamailio registrar = await Kamailio.StartAsync(tier, "registrar.cfg", Transport.Tcp);
        Node first = tier.AddEdge("--registrar", $"sip:{Kamailio.Host}:{registrar.Port}"), second = tier.AddEdge("--registrar", $"sip:{Kamailio.Host}:{registrar.Port}");
        await tier.StartAddedAsync();
        Phone alice = await tier.PhoneAsync("alice", first.Uri(Transport.Udp));

        await CallEveryWayAsync(alice, await tier.PhoneAsync("carol", first.Uri(Transport.Tcp), second.Uri(Transport.Tcp)));
        foreach (Transport transport in new[] { Transport.Tls, Transport.Ws, Transport.Wss })
            await CallEveryWayAsync(alice, await tier.PhoneAsync($"user{(int)transport}", second.Uri(transport)));
        await FailOverAsync(tier, alice, first.Uri(Transport.Tcp), second.Uri(Transport.Tcp));

        Assert.Equal(1, await first.MetricAsync("edgetier_flow_failed_total") + await second.MetricAsync("edgetier_flow_failed_total"));
    }

    private static async Task CallEveryWayAsync(Phone one, Phone other)
    {
        foreach ((Phone caller, Phone callee) in new[] { (one, other), (other, one) })
        {
            Assert.True(caller.OnLoop(() => caller.Softphone.Client.Flows.All(flow => flow.IsOutbound)));
            await (await caller.CallAsync(callee)).CallerHangsUpAsync();
            await (await caller.CallAsync(callee)).CalleeHangsUpAsync();
        }
    }

    private static async Task FailOverAsync(Tier tier, Phone sender, params PeerUri[] edges)
    {
        RawPhone[] bob = await tier.RawFlowsAsync("bob", edges);

        // Which flow comes first is the registrar's choice. Each is closed once it has been chosen.
        Dictionary<Task<SipText>, RawPhone> waiting = bob.ToDictionary(flow => flow.ReceiveAsync("MESSAGE"));
        while (waiting.Count > 0)
        {
            Task<int?> sent = sender.SendAsync("MESSAGE", Tier.UriOf("bob"));
            Task<SipText> received = await Task.WhenAny(waiting.Keys);
            await waiting[received].RespondAsync(await received, 202);
            Assert.Equal(202, await sent);
            await waiting[received].Wire.CloseAsync();
            waiting.Remove(received);
        }
    }
}
