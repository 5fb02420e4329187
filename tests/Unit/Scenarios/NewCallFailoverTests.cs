using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Bob has a flow to each of edges 0 and 1, the one to edge 0 being the newer. Alice calls through edge 2.</summary>
public sealed class NewCallFailoverTests
{
    private readonly Tier _tier = new(edges: 3);
    private readonly ScriptedPhone _alice;
    private readonly ScriptedPhone _bob;
    private readonly Line _aliceLine;

    public NewCallFailoverTests()
    {
        (_alice, _bob) = (_tier.Phone("alice"), _tier.Phone("bob"));
        _aliceLine = _alice.Register(_tier.Edges[2]);
    }

    [Theory]
    [InlineData(Transport.Tcp)]
    [InlineData(Transport.Udp)]
    public void A_call_arrives_within_a_second_of_the_edge_being_killed(Transport transport)
    {
        (_, Line spare) = RegisterBob(transport);
        _tier.Edges[0].Host.Kill();

        Request invite = CallBob();
        Text ringing = _bob.Expect("INVITE", limit: 1_000);
        _bob.Reply(ringing, 200);

        Assert.Same(spare, ringing.Line);
        Assert.Equal(200, _alice.Final(invite).Status);
        Assert.Equal((1, 1), (_tier.Registrar.Counters.Failovers, _tier.Registrar.Counters.FlowsFailed[FlowFailure.LinkDown]));
        Assert.Equal(2, _tier.BindingsOf("bob").Length);
    }

    [Fact]
    public void A_call_arrives_within_three_seconds_of_the_edge_freezing_and_not_again_when_it_thaws()
    {
        (_, Line spare) = RegisterBob(Transport.Tcp);
        _tier.Edges[0].Host.Freeze();

        CallBob();
        Text ringing = _bob.Expect("INVITE", limit: 2_900);
        _bob.Reply(ringing, 180);
        _tier.World.Run(1_000);
        _tier.Edges[0].Host.Thaw();
        _tier.World.Run(10_000);

        Assert.Same(spare, ringing.Line);
        Assert.Equal(1, _bob.Rings);
        Assert.True(_tier.Edges[0].Proxy.IsReady);
    }

    [Fact]
    public void A_call_arrives_within_five_seconds_of_a_udp_flow_going_silent_and_not_again_when_it_recovers()
    {
        (_, Line spare) = RegisterBob(Transport.Udp);
        _bob.Host.CutOffFrom.Add(_tier.Edges[0].Host.Address);

        CallBob();
        Text ringing = _bob.Expect("INVITE", limit: 4_900);
        _bob.Reply(ringing, 180);
        _tier.World.Run(100);
        _bob.Host.CutOffFrom.Clear();
        _tier.World.Run(40_000);

        Assert.Same(spare, ringing.Line);
        Assert.Equal(1, _bob.Rings);
        Assert.Equal(1, _tier.Registrar.Counters.FlowsFailed[FlowFailure.Silent]);
    }

    [Fact]
    public void A_request_in_flight_on_a_connection_that_closes_moves_at_once()
    {
        (Line first, Line spare) = RegisterBob(Transport.Tcp);
        CallBob();
        Assert.Same(first, _bob.Expect("INVITE").Line);

        first.Close();

        Assert.Same(spare, _bob.Expect("INVITE", limit: 20).Line);
        Assert.Equal(1, _tier.Edges[0].Proxy.Counters.FlowsFailed[FlowFailure.Closed]);
        Assert.Equal(2, Assert.Single(_tier.BindingsOf("bob")).RegId);
    }

    [Fact]
    public void A_device_that_answers_late_on_the_first_flow_keeps_that_call_and_the_copy_is_cancelled()
    {
        RegisterBob(Transport.Tcp);
        Request invite = CallBob();
        Text slow = _bob.Expect("INVITE"), copy = _bob.Expect("INVITE");

        _bob.Reply(slow, 180);
        _tier.World.Run(10);
        _bob.Reply(copy, 180);
        Text cancel = _bob.Expect("CANCEL");
        _bob.Reply(cancel, 200);
        _bob.Reply(copy, 487);
        _bob.Reply(slow, 200);

        Assert.Same(copy.Line, cancel.Line);
        Assert.Contains("cause=200", cancel["Reason"]);
        Assert.Equal(200, _alice.Final(invite).Status);
        Assert.Single(_alice.Received, text => text.Status == 180);
    }

    [Fact]
    public void A_device_that_refuses_the_copy_as_merged_still_gets_to_answer_the_first()
    {
        RegisterBob(Transport.Tcp);
        Request invite = CallBob();
        Text slow = _bob.Expect("INVITE"), copy = _bob.Expect("INVITE");

        _bob.Reply(copy, 100);
        _bob.Reply(copy, 482);
        _tier.World.Run(2_000);
        _bob.Reply(slow, 200);

        Assert.Equal(200, _alice.Final(invite).Status);
        Assert.Equal(0, _bob.Count("CANCEL"));
    }

    [Fact]
    public void A_device_that_has_said_100_is_not_tried_on_its_other_flow()
    {
        RegisterBob(Transport.Udp);
        CallBob();

        _bob.Reply(_bob.Expect("INVITE"), 100);
        _tier.World.Run(20_000);

        Assert.Equal(1, _bob.Count("INVITE"));
    }

    [Fact]
    public void A_refusal_is_the_answer_of_the_device_and_no_other_flow_is_tried()
    {
        RegisterBob(Transport.Tcp);
        Request invite = CallBob();

        _bob.Reply(_bob.Expect("INVITE"), 486);

        Assert.Equal(486, _alice.Final(invite).Status);
        _tier.World.Run(5_000);
        Assert.Equal(1, _bob.Rings);
    }

    [Fact]
    public void With_every_edge_gone_the_caller_gets_480_and_the_bindings_stay()
    {
        RegisterBob(Transport.Tcp);
        _tier.Edges[0].Host.Kill();
        _tier.Edges[1].Host.Kill();

        Assert.Equal(480, _alice.Final(CallBob()).Status);
        Assert.Equal(2, _tier.BindingsOf("bob").Length);
    }

    [Fact]
    public void A_udp_phone_stays_reachable_and_is_pinged_after_its_edge_restarts()
    {
        Line line = _bob.Register(_tier.Edges[0], regId: 0, Transport.Udp);
        _tier.Edges[0].Host.Kill();
        _tier.World.Run(3_000);
        _tier.StartEdge(0);

        _tier.World.RunUntil(() => _bob.Count("OPTIONS") > 0, limit: 26_000);

        Assert.Same(line, _alice.Call(_aliceLine, _bob).Invite.Line);
        Assert.Equal(1, _tier.Edges[0].Proxy.Flows.Counters.Open[Transport.Udp]);
    }

    [Fact]
    public void A_restarted_edge_proves_the_connections_of_its_last_run_gone()
    {
        RegisterBob(Transport.Tcp);
        _tier.Edges[0].Host.Kill();
        _tier.World.Run(100);
        _tier.StartEdge(0);

        _tier.World.RunUntil(() => _tier.BindingsOf("bob").Length == 1);

        Assert.Equal(2, _tier.BindingsOf("bob")[0].RegId);
    }

    [Fact]
    public void Icmp_unreachable_fails_a_udp_flow()
    {
        _bob.Register(_tier.Edges[0], 1, Transport.Udp);
        _bob.Host.RefusesDatagrams = true;

        Assert.Equal(480, _alice.Final(CallBob(), limit: 100).Status);
        Assert.Equal(1, _tier.Edges[0].Proxy.Counters.FlowsFailed[FlowFailure.Unreachable]);
        Assert.Empty(_tier.BindingsOf("bob"));
    }

    [Fact]
    public void A_silent_device_is_480_in_the_end_and_keeps_its_binding()
    {
        _bob.Register(_tier.Edges[0], regId: 0, Transport.Udp);

        Assert.Equal(480, _alice.Final(CallBob(), limit: 33_000).Status);
        Assert.Single(_tier.BindingsOf("bob"));
    }

    private (Line First, Line Spare) RegisterBob(Transport transport)
    {
        Line spare = _bob.Register(_tier.Edges[1], 2, transport);
        return (_bob.Register(_tier.Edges[0], 1, transport), spare);
    }

    private Request CallBob() => _alice.SendWithLogin(_aliceLine, _alice.New("INVITE", _bob.Aor));
}
