using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Processes.Failures;

public sealed class EdgeFailureTests : IAsyncLifetime
{
    private readonly Tier _tier = new();

    public async ValueTask InitializeAsync() => await _tier.StartAsync();

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Theory]
    [InlineData(Transport.Tcp, false)]
    [InlineData(Transport.Tcp, true)]
    [InlineData(Transport.Udp, false)]
    public async Task A_new_call_takes_the_other_flow_when_an_edge_is_killed_or_frozen(Transport transport, bool frozen)
    {
        Phone alice = await DirectPhoneAsync("alice"), bob = await _tier.PhoneAsync("bob", transport);
        Call before = await alice.CallAsync(bob);

        if (frozen) await _tier.Edges[before.Proxy].Process.FreezeAsync();
        else _tier.Edges[before.Proxy].Process.Send(Signal.Kill);

        Call after = await alice.CallAsync(bob);
        Assert.NotEqual(before.Proxy, after.Proxy);
        Assert.True(await _tier.Registrar.MetricAsync("edgetier_flow_failed_total") >= 1);
        await before.CallerHangsUpAsync();
        await after.CalleeHangsUpAsync();
    }

    [Fact]
    public async Task Either_party_hangs_up_after_the_edge_that_carried_both_has_died()
    {
        await _tier.Edges[1].KillAsync();
        Phone alice = TwoFlowPhone("alice"), bob = TwoFlowPhone("bob");
        await _tier.Registrar.MetricBecomesAsync(2, "edgetier_bindings");
        Call one = await alice.CallAsync(bob), other = await alice.CallAsync(bob);
        await _tier.Edges[1].StartAsync();
        await Task.WhenAll(alice.RegisteredAsync(), bob.RegisteredAsync());

        await _tier.Edges[0].KillAsync();

        Assert.Equal(200, (await alice.OnLoop(() => one.Outgoing.SendAsync("INVITE")).SoonAsync())?.Status);
        await one.CallerHangsUpAsync();
        await other.CalleeHangsUpAsync();

        Phone TwoFlowPhone(string user) => _tier.Own(new Phone(user, [.. _tier.Edges.Select(edge => edge.Uri(Transport.Tcp))], _tier.Authority.Root));
    }

    [Fact]
    public async Task A_UDP_phone_is_reachable_after_its_edge_restarts_without_registering_again()
    {
        Phone alice = await DirectPhoneAsync("alice");
        RawPhone[] bob = await _tier.RawFlowsAsync("bob", _tier.Edges[0].Uri(Transport.Udp));

        await _tier.Edges[0].RestartAsync();

        await bob[0].GetsMessageFromAsync(alice);
    }

    [Fact]
    public async Task After_a_restart_a_UDP_phones_next_packet_shows_which_of_the_edges_addresses_it_talks_to()
    {
        Isolation.Require();
        Phone alice = await DirectPhoneAsync("alice");
        int port = Ports.Next();
        Node edge = await _tier.AddEdge("--listen", $"udp://0.0.0.0:{port}").StartAsync();
        RawPhone bob = await (await _tier.RawPhoneAsync("bob", new("127.0.0.5", port, Transport.Udp))).RegisterAsync();
        await edge.RestartAsync();
        await edge.MetricBecomesAsync(1, "edgetier_flows");

        Assert.Equal(200, (await bob.RequestAsync("OPTIONS", "sip:127.0.0.5")).Status);

        await bob.GetsMessageFromAsync(alice);
    }

    [Fact]
    public async Task ICMP_unreachable_fails_a_UDP_flow_and_removes_its_binding()
    {
        Phone alice = await DirectPhoneAsync("alice");
        RawPhone[] bob = await _tier.RawFlowsAsync("bob", _tier.Edges[0].Uri(Transport.Udp), _tier.Edges[1].Uri(Transport.Udp));

        await bob[1].DisposeAsync();

        await bob[0].GetsMessageFromAsync(alice);
        await _tier.Edges[1].MetricBecomesAsync(1, "edgetier_flow_failed_total", "reason=\"unreachable\"");
        await _tier.Registrar.MetricBecomesAsync(2, "edgetier_bindings");
    }

    [Fact]
    public async Task A_call_for_a_one_flow_device_that_a_drain_has_sent_away_waits_until_it_is_back()
    {
        Phone alice = await DirectPhoneAsync("alice");
        RawPhone bob = await (await _tier.RawPhoneAsync("bob", _tier.Edges[0].Uri(Transport.Tcp))).RegisterAsync();

        _tier.Edges[0].Process.Send(Signal.Term);
        await bob.Wire.ClosedAsync();
        OutgoingCall call = alice.Dial(Tier.UriOf("bob"));

        // This follows the INVITE down the same connection, and a user who is not expected back is refused at once.
        Assert.Equal(480, await alice.SendAsync("MESSAGE", Tier.UriOf("carol")));
        Assert.False(call.Outcome.IsCompleted);

        RawPhone back = await _tier.RawPhoneAsync("bob", _tier.Edges[1].Uri(Transport.Tcp));
        back.Instance = bob.Instance;
        await back.RegisterAsync();
        await back.RespondAsync(await back.ReceiveAsync("INVITE"), 200);
        Assert.Equal(200, (await call.Outcome.SoonAsync())?.Status);
        await _tier.Edges[0].Process.SucceedsAsync();
    }

    [Fact]
    public async Task A_draining_edge_turns_unready_but_lets_a_ringing_call_be_answered()
    {
        Phone alice = await DirectPhoneAsync("alice"), bob = await _tier.PhoneAsync("bob");
        OutgoingCall call = alice.Dial(bob.Uri);
        IncomingCall ringing = await bob.RingsAsync();
        Node edge = _tier.Edges[ringing.ArrivedOn!.RegId - 1];

        edge.Process.Send(Signal.Term);
        await Wait.UntilAsync(async () => (await edge.GetAsync("readyz")).Status == 503);
        bob.OnLoop(() => ringing.Answer());

        Assert.Equal(200, (await call.Outcome.SoonAsync())?.Status);
        await ringing.Confirmed.SoonAsync();
        await edge.Process.SucceedsAsync();
        await new Call(alice, call, bob, ringing).CallerHangsUpAsync();
    }

    private Task<Phone> DirectPhoneAsync(string user) => _tier.PhoneAsync(user, _tier.Registrar.Uri(Transport.Tcp));
}
