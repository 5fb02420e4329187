using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Two replicas share a store. Alice is on edge 0 and Bob on edge 1.</summary>
public sealed class RegistrarFailureTests
{
    private readonly Tier _tier = new(registrars: 2) { StoreLatency = 2 };
    private readonly ScriptedPhone _alice;
    private readonly ScriptedPhone _bob;
    private readonly Line _aliceLine;
    private readonly Line _bobLine;

    public RegistrarFailureTests()
    {
        (_alice, _bob) = (_tier.Phone("alice"), _tier.Phone("bob"));
        (_aliceLine, _bobLine) = (_alice.Register(_tier.Edges[0]), _bob.Register(_tier.Edges[1]));
    }

    private Tier.RegistrarNode Busy => _tier.Registrars.Single(registrar => registrar.Server.Engine.PendingCount > 0);

    [Theory]
    [InlineData(200, false)]
    [InlineData(486, false)]
    [InlineData(200, true)]
    public void The_answer_to_a_call_that_was_ringing_through_a_lost_replica_reaches_the_caller(int status, bool frozen)
    {
        (Request invite, Text ringing) = Ring();

        if (frozen) Busy.Host.Freeze();
        else Busy.Host.Kill();
        _tier.World.Run(2_500);
        _bob.Reply(ringing, status);

        Assert.Equal(status, _alice.Final(invite, limit: 50).Status);
        Assert.Equal(1, _bob.Count("INVITE"));
    }

    [Theory]
    [InlineData(200)]
    [InlineData(486)]
    public void An_answer_that_was_inside_the_replica_when_it_died_is_given_again(int status)
    {
        (Request invite, Text ringing) = Ring();
        Tier.RegistrarNode busy = Busy;
        busy.Host.Freeze();
        _bob.Reply(ringing, status);
        _tier.World.Run(100);

        busy.Host.Kill();
        _tier.World.Run(400);
        _bob.Reply(ringing, status);

        Assert.Equal(status, _alice.Final(invite, limit: 50).Status);
        Assert.Equal(1, _bob.Count("INVITE"));
    }

    [Fact]
    public void A_replica_that_thaws_does_not_ring_the_other_flow_of_a_call_that_was_taken_from_it()
    {
        _bob.Register(_tier.Edges[0], 2);
        (Request invite, Text ringing) = Ring();
        Tier.RegistrarNode busy = Busy;

        busy.Host.Freeze();
        _tier.World.Run(2_500);
        busy.Host.Thaw();
        _tier.World.Run(5_000);
        _bob.Reply(ringing, 200);

        Assert.Equal(200, _alice.Final(invite).Status);
        Assert.Equal(1, _bob.Rings);
        Assert.All(_tier.Registrars, registrar => Assert.Equal(0, registrar.Server.Engine.PendingCount));
    }

    [Fact]
    public void A_replica_that_is_cut_off_from_the_callers_edge_still_learns_that_the_call_was_answered()
    {
        (Request invite, Text ringing) = Ring();

        Busy.Host.CutOffFrom.Add(_tier.Edges[0].Host.Address);
        _tier.World.Run(2_500);
        _bob.Reply(ringing, 200);

        Assert.Equal(200, _alice.Final(invite).Status);
        _tier.World.RunUntil(() => _tier.Registrars.All(registrar => registrar.Server.Engine.PendingCount == 0), limit: 50);
    }

    [Fact]
    public void A_200_is_still_repeated_to_the_caller_after_the_replica_that_carried_it_died()
    {
        (Request invite, Text ringing) = Ring();
        Tier.RegistrarNode busy = Busy;
        _bob.Reply(ringing, 200);
        _alice.Expect(200, invite);

        busy.Host.Kill();
        _tier.World.Run(500);
        _bob.Reply(ringing, 200);

        Assert.Single(_alice.Expect(200, invite).Values("Via"));
    }

    [Fact]
    public void A_replica_that_resumes_a_call_which_has_been_answered_does_not_ring_it_later()
    {
        _bob.Register(_tier.Edges[0], 2);
        _bob.Register(_tier.Edges[1]);
        (_, Text ringing) = Ring();
        Busy.Host.Freeze();
        _bob.Reply(ringing, 200);
        _tier.World.Run(10_000);

        _tier.Edges[1].Host.Kill();
        _tier.World.Run(1_000);

        Assert.Equal(1, _bob.Rings);
    }

    [Fact]
    public void A_call_that_was_ringing_through_a_dead_replica_can_be_cancelled()
    {
        (Request invite, Text ringing) = Ring();
        Busy.Host.Kill();

        _aliceLine.Send(invite.HopByHop("CANCEL"));
        _bob.Reply(_bob.Expect("CANCEL"), 200);
        _bob.Reply(ringing, 487);

        Assert.Equal(487, _alice.Final(invite).Status);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void An_established_call_goes_on_without_either_replica(int killed)
    {
        (Dialog caller, _, _) = _alice.Call(_aliceLine, _bob);
        _tier.Registrars[killed].Host.Kill();

        Request bye = _aliceLine.Send(caller.Request("BYE"));
        _bob.Reply(_bob.Expect("BYE"), 200);

        Assert.Equal(200, _alice.Final(bye).Status);
    }

    [Fact]
    public void A_registration_that_a_dying_replica_had_stored_is_acknowledged_by_another()
    {
        uint before = _tier.BindingsOf("bob")[0].CSeq;
        Request refresh = _bob.SendWithLogin(_bobLine, _bob.NewRegister(_bobLine));
        _tier.World.RunUntil(() => _tier.BindingsOf("bob")[0].CSeq > before);

        Busy.Host.Kill();

        Assert.Equal(200, _bob.Final(refresh).Status);
    }

    [Fact]
    public void Requests_wait_while_the_last_replica_is_replaced()
    {
        foreach (Tier.RegistrarNode registrar in _tier.Registrars) registrar.Terminate();
        _tier.World.RunUntil(() => !_tier.Edges[0].Proxy.IsReady);
        Request first = _aliceLine.Send(_alice.New("INVITE", _bob.Aor));

        _tier.World.Run(12_000);
        _tier.StartRegistrar(0);
        Request invite = _aliceLine.Send(_alice.Answering(_alice.Final(first), first));
        _bob.Reply(_bob.Expect("INVITE"), 200);

        Assert.Equal(200, _alice.Final(invite).Status);
    }

    [Fact]
    public void With_no_replica_for_long_a_request_gets_503_and_the_ringing_stops()
    {
        (Request invite, _) = Ring();

        foreach (Tier.RegistrarNode registrar in _tier.Registrars) registrar.Host.Kill();

        Text refusal = _alice.Final(invite, limit: 16_000);
        Assert.Equal(503, refusal.Status);
        Assert.NotNull(refusal["Retry-After"]);
        _bob.Expect("CANCEL", limit: 16_000);
    }

    [Fact]
    public void While_the_store_is_down_register_gets_503_and_established_calls_go_on()
    {
        (Dialog caller, _, _) = _alice.Call(_aliceLine, _bob);
        _tier.StoreIsDown = true;

        Text refusal = _bob.Ask(_bobLine, _bob.NewRegister(_bobLine));
        Request bye = _aliceLine.Send(caller.Request("BYE"));
        _bob.Reply(_bob.Expect("BYE"), 200);

        Assert.Equal(503, refusal.Status);
        Assert.InRange(int.Parse(refusal["Retry-After"]!, null), 2, 30);
        Assert.Equal(200, _alice.Final(bye).Status);
        Assert.False(_tier.Registrar.IsReady);
    }

    [Fact]
    public void A_late_delete_leaves_the_newer_binding()
    {
        _tier.Edges[1].Host.Freeze();
        _bobLine.Close();
        _bob.Register(_tier.Edges[0]);

        _tier.Edges[1].Host.Thaw();
        _tier.World.Run(1_000);

        Assert.Equal(0, _tier.Edges[1].Proxy.Flows.Count);
        Assert.Single(_tier.BindingsOf("bob"));
    }

    private (Request Invite, Text Ringing) Ring()
    {
        Request invite = _alice.SendWithLogin(_aliceLine, _alice.New("INVITE", _bob.Aor));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);
        _alice.Expect(180, invite);
        return (invite, ringing);
    }
}
