using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Alice calls through edge 0 and Bob answers through edge 1. Edge 2 is where they go next. Neither has a GRUU.</summary>
public sealed class CallsOutliveFlowsTests
{
    private readonly Tier _tier = new(edges: 3);
    private readonly ScriptedPhone _alice;
    private readonly ScriptedPhone _bob;

    public CallsOutliveFlowsTests() => (_alice, _bob) = (_tier.Phone("alice"), _tier.Phone("bob"));

    public static MatrixTheoryData<string, bool> MethodsAndSides => new(["BYE", "INVITE", "INFO", "NOTIFY"], [true, false]);

    [Theory]
    [MemberData(nameof(MethodsAndSides))]
    public void Requests_go_both_ways_after_either_edge_dies(string method, bool callersEdge)
    {
        Line aliceSpare = _alice.Register(_tier.Edges[2], 2), bobSpare = _bob.Register(_tier.Edges[2], 2);
        Line aliceLine = _alice.Register(_tier.Edges[0]), bobLine = _bob.Register(_tier.Edges[1]);
        (Dialog caller, Dialog callee, _) = _alice.Call(aliceLine, _bob);

        _tier.Edges[callersEdge ? 0 : 1].Host.Kill();
        (aliceLine, bobLine) = callersEdge ? (aliceSpare, bobLine) : (aliceLine, bobSpare);

        // Toward the party that lost its edge first, so that the tier has not yet heard from it.
        (ScriptedPhone Phone, Line Line, Dialog Dialog)[] order = [(_alice, aliceLine, caller), (_bob, bobLine, callee)];
        if (callersEdge) Array.Reverse(order);
        Assert.Same(order[1].Line, Exchange(order[0].Phone, order[0].Line, order[0].Dialog, order[1].Phone, method).Line);
        Assert.Same(order[0].Line, Exchange(order[1].Phone, order[1].Line, order[1].Dialog, order[0].Phone, method).Line);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0)]
    public void A_request_waits_for_a_device_that_is_between_flows(int regId)
    {
        Line aliceLine = _alice.Register(_tier.Edges[0]), bobLine = _bob.Register(_tier.Edges[1], regId);
        (Dialog caller, _, _) = _alice.Call(aliceLine, _bob);
        bobLine.Close();

        Request bye = aliceLine.Send(caller.Request("BYE"));
        _tier.World.Run(5_000);
        _bob.Contact = "<sip:bob@10.0.0.2:49152>";
        Line back = _bob.Register(_tier.Edges[2], regId);
        Text arrived = _bob.Expect("BYE", limit: 200);
        _bob.Reply(arrived, 200);

        Assert.Same(back, arrived.Line);
        Assert.Equal(200, _alice.Final(bye).Status);
    }

    [Fact]
    public void A_request_for_a_device_that_stays_away_gets_480_and_goes_to_no_other_device()
    {
        ScriptedPhone desk = _tier.Phone("bob");
        desk.Contact = "<sip:bob@10.0.0.2:5062>";
        desk.Register(_tier.Edges[2], regId: 0);
        _tier.World.Run(2_000);
        Line aliceLine = _alice.Register(_tier.Edges[0]), bobLine = _bob.Register(_tier.Edges[1], regId: 0);
        (Dialog caller, _, _) = _alice.Call(aliceLine, _bob);
        bobLine.Close();

        Assert.Equal(480, _alice.Final(aliceLine.Send(caller.Request("BYE")), limit: 9_000).Status);
        Assert.Equal(0, desk.Count("BYE"));
    }

    [Fact]
    public void Requests_reach_a_phone_that_registered_again_after_its_nat_rebound()
    {
        Line aliceLine = _alice.Register(_tier.Edges[0]), bobLine = _bob.Register(_tier.Edges[1], 1, Transport.Udp);
        (Dialog caller, _, _) = _alice.Call(aliceLine, _bob);

        _bob.Host.Rebind();
        Assert.Equal(200, _bob.Ask(bobLine, _bob.NewRegister(bobLine)).Status);

        Exchange(_alice, aliceLine, caller, _bob, "INVITE");
        long start = _tier.World.Now;
        Exchange(_alice, aliceLine, caller, _bob, "BYE");
        Assert.InRange(_tier.World.Now - start, 0, 50);
    }

    [Fact]
    public void A_phone_whose_nat_rebound_is_heard_and_then_reached_without_registering()
    {
        Line aliceLine = _alice.Register(_tier.Edges[0]), bobLine = _bob.Register(_tier.Edges[1], regId: 0, Transport.Udp);
        (Dialog caller, Dialog callee, _) = _alice.Call(aliceLine, _bob);

        _bob.Host.Rebind();

        Exchange(_bob, bobLine, callee, _alice, "INFO");
        Exchange(_alice, aliceLine, caller, _bob, "BYE");
    }

    [Fact]
    public void The_answer_reaches_a_caller_whose_edge_died_while_it_rang()
    {
        Line spare = _alice.Register(_tier.Edges[2], 2), line = _alice.Register(_tier.Edges[0]);
        _bob.Register(_tier.Edges[1]);
        Request invite = _alice.SendWithLogin(line, _alice.New("INVITE", _bob.Aor));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);
        _alice.Expect(180, invite);

        _tier.Edges[0].Host.Kill();
        _tier.World.Run(10);
        _bob.Reply(ringing, 200);

        Text ok = _alice.Final(invite, limit: 50);
        Assert.Same(spare, ok.Line);
        Assert.Single(ok.Values("Via"));
        spare.Send(Dialog.OfCaller(_alice, ok).Request("ACK"));
        _bob.Expect("ACK");
    }

    [Fact]
    public void A_caller_whose_edge_died_can_cancel_over_its_other_flow()
    {
        Line spare = _alice.Register(_tier.Edges[2], 2), line = _alice.Register(_tier.Edges[0]);
        _bob.Register(_tier.Edges[1]);
        Request invite = _alice.SendWithLogin(line, _alice.New("INVITE", _bob.Aor));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);
        _tier.Edges[0].Host.Kill();

        Assert.Equal(200, _alice.Final(spare.Send(invite.HopByHop("CANCEL"))).Status);
        _bob.Reply(_bob.Expect("CANCEL"), 200);
        _bob.Reply(ringing, 487);

        Assert.Equal(487, _alice.Final(invite).Status);
    }

    [Fact]
    public void The_ringing_stops_when_the_caller_is_gone_for_good()
    {
        _bob.Register(_tier.Edges[1]);
        _alice.SendWithLogin(_alice.Register(_tier.Edges[0]), _alice.New("INVITE", _bob.Aor));
        _bob.Reply(_bob.Expect("INVITE"), 180);

        _tier.Edges[0].Host.Kill();

        _bob.Expect("CANCEL", limit: 18_000);
    }

    [Fact]
    public void A_callee_whose_edge_died_while_it_rang_can_answer_over_its_other_flow()
    {
        Line spare = _bob.Register(_tier.Edges[2], 2), line = _alice.Register(_tier.Edges[0]);
        _bob.Register(_tier.Edges[1]);
        Request invite = _alice.SendWithLogin(line, _alice.New("INVITE", _bob.Aor));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);
        _alice.Expect(180, invite);

        _tier.Edges[1].Host.Kill();
        _bob.Reply(_bob.Expect("INVITE"), 180);
        _bob.Reply(ringing, spare, 200);

        line.Send(Dialog.OfCaller(_alice, _alice.Final(invite)).Request("ACK"));
        Assert.Same(spare, _bob.Expect("ACK").Line);
    }

    [Fact]
    public void An_ack_that_was_inside_an_edge_when_it_froze_is_sent_again()
    {
        Line spare = _bob.Register(_tier.Edges[2], 2), line = _alice.Register(_tier.Edges[0]);
        _bob.Register(_tier.Edges[1]);
        Request invite = _alice.SendWithLogin(line, _alice.New("INVITE", _bob.Aor));
        _bob.Reply(_bob.Expect("INVITE"), 200);
        var dialog = Dialog.OfCaller(_alice, _alice.Final(invite));

        _tier.Edges[1].Host.Freeze();
        line.Send(dialog.Request("ACK"));

        Assert.Same(spare, _bob.Expect("ACK", limit: 2_100).Line);
    }

    /// <summary>One whole transaction in the dialog. Returns the request as it arrived.</summary>
    private static Text Exchange(ScriptedPhone sender, Line line, Dialog dialog, ScriptedPhone receiver, string method)
    {
        Request request = line.Send(dialog.Request(method));
        Text arrived = receiver.Expect(method);
        receiver.Reply(arrived, 200);
        Assert.Equal(200, sender.Final(request).Status);
        Assert.Empty(arrived.Values("Route"));
        if (method != "INVITE") return arrived;
        line.Send(dialog.Request("ACK"));
        Assert.Same(arrived.Line, receiver.Expect("ACK", limit: 50).Line);
        return arrived;
    }
}
