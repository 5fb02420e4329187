using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Edge 0 is told to leave. Alice calls through edge 1.</summary>
public sealed class EdgeDrainTests
{
    private readonly Tier _tier = new();
    private readonly ScriptedPhone _alice;
    private readonly ScriptedPhone _bob;
    private readonly Line _aliceLine;

    public EdgeDrainTests()
    {
        (_alice, _bob) = (_tier.Phone("alice"), _tier.Phone("bob"));
        _aliceLine = _alice.Register(_tier.Edges[1]);
    }

    private Tier.EdgeNode Leaving => _tier.Edges[0];

    [Fact]
    public void New_calls_prefer_a_flow_on_another_edge()
    {
        Line staying = _bob.Register(_tier.Edges[1], 2), newer = _bob.Register(Leaving);

        Leaving.Terminate();

        Assert.Same(staying, _alice.Call(_aliceLine, _bob).Invite.Line);
        Assert.True(newer.IsOpen);
        Assert.False(Leaving.Proxy.IsReady);
    }

    [Fact]
    public void A_ringing_call_is_answered_and_acknowledged_before_its_flow_closes()
    {
        Line line = _bob.Register(Leaving);
        Request invite = CallBob();
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);

        Leaving.Terminate();
        _tier.World.Run(20_000);
        _bob.Reply(ringing, 200);
        _aliceLine.Send(Dialog.OfCaller(_alice, _alice.Final(invite)).Request("ACK"));

        Assert.Same(line, _bob.Expect("ACK").Line);
        _tier.World.RunUntil(() => !line.IsOpen && !Leaving.Host.IsAlive, limit: 1_000);
    }

    [Fact]
    public void Idle_phones_are_sent_away_only_after_the_calls_that_were_ringing()
    {
        Line idle = _tier.Phone("carol").Register(Leaving);
        _bob.Register(Leaving);
        CallBob();
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);

        Leaving.Terminate();
        _tier.World.Run(20_000);
        Assert.True(idle.IsOpen);
        _bob.Reply(ringing, 486);

        _tier.World.RunUntil(() => !idle.IsOpen, limit: 200);
    }

    [Fact]
    public void An_edge_does_not_wait_for_a_call_that_is_being_held_until_it_is_back()
    {
        ScriptedPhone carol = _tier.Phone("carol");
        Line line = _bob.Register(Leaving), carolLine = carol.Register(Leaving, 1, Transport.Udp);
        Leaving.Terminate();
        _tier.World.RunUntil(() => Leaving.Proxy.Flows.Connections.All(held => !held.Flow.IsOpen));
        carol.SendWithLogin(carolLine, carol.New("INVITE", _bob.Aor));

        _tier.World.RunUntil(() => !Leaving.Host.IsAlive, limit: 3_000);
        _tier.StartEdge(0);
        _tier.World.Run(300);
        _bob.Register(_tier.Edges[0]);
        _bob.Reply(_bob.Expect("INVITE", limit: 200), 200);

        Assert.False(line.IsOpen);
        carol.Expect(text => text is { Status: 200, Method: "INVITE" }, "the answer");
    }

    [Fact]
    public void A_call_that_rings_past_the_drain_time_does_not_hold_the_edge()
    {
        Line line = _bob.Register(Leaving);
        CallBob();
        _bob.Reply(_bob.Expect("INVITE"), 180);

        Leaving.Terminate(seconds: 5);

        Assert.InRange(_tier.World.RunUntil(() => !Leaving.Host.IsAlive, limit: 6_000), 4_500, 5_000);
        Assert.False(line.IsOpen);
    }

    [Fact]
    public void Flows_close_at_a_steady_pace_within_the_drain_time()
    {
        List<Line> lines = [.. Enumerable.Range(0, 3_000).Select(_ => _bob.Connect(Leaving.Host))];
        _tier.World.Run(1_000);

        Leaving.Terminate(seconds: 10);
        List<int> closedEachSecond = [];
        while (lines.Count > 0 && closedEachSecond.Count < 10)
        {
            _tier.World.Run(1_000);
            closedEachSecond.Add(lines.RemoveAll(line => !line.IsOpen));
        }

        Assert.Empty(lines);
        Assert.All(closedEachSecond.SkipLast(1), closed => Assert.InRange(closed, 300, 400));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void A_call_for_a_one_flow_device_is_held_until_it_is_back(int regId)
    {
        Line line = _bob.Register(Leaving, regId);
        Leaving.Terminate();
        _tier.World.RunUntil(() => !line.IsOpen);

        Request invite = CallBob();
        _tier.World.Run(9_000);
        _tier.StartEdge(0);
        _tier.World.Run(300);
        _bob.Contact = "<sip:bob@10.0.0.2:49152>";
        _bob.Register(_tier.Edges[0], regId);
        _bob.Reply(_bob.Expect("INVITE", limit: 200), 200);

        Assert.Equal(200, _alice.Final(invite).Status);
        Assert.False(Assert.Single(_tier.BindingsOf("bob")).IsMoving);
    }

    [Fact]
    public void A_call_is_held_for_ten_seconds_at_most()
    {
        Line line = _bob.Register(Leaving);
        Leaving.Terminate();
        _tier.World.RunUntil(() => !line.IsOpen);
        long start = _tier.World.Now;

        Assert.Equal(480, _alice.Final(CallBob(), limit: 11_000).Status);
        Assert.InRange(_tier.World.Now - start, 10_000, 10_300);
    }

    [Fact]
    public void A_udp_phone_is_served_while_the_edge_drains_and_its_calls_wait_for_the_next_run()
    {
        _bob.Register(Leaving, 1, Transport.Udp);
        Request first = CallBob();
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);
        Leaving.Terminate();
        _tier.World.Run(5_000);
        _bob.Reply(ringing, 486);
        Assert.Equal(486, _alice.Final(first).Status);
        _tier.World.RunUntil(() => !Leaving.Host.IsAlive);

        Request second = CallBob();
        _tier.World.Run(8_000);
        _tier.StartEdge(0);
        _bob.Reply(_bob.Expect("INVITE", limit: 500), 200);

        Assert.Equal(200, _alice.Final(second).Status);
    }

    private Request CallBob() => _alice.SendWithLogin(_aliceLine, _alice.New("INVITE", _bob.Aor));
}
