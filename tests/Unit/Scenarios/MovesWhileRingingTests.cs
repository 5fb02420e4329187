using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Alice calls through edge 0 and Bob rings through edge 1. One of them loses that flow before the call is settled.</summary>
public sealed class MovesWhileRingingTests
{
    private readonly Tier _tier = new(edges: 3);
    private readonly ScriptedPhone _alice;
    private readonly ScriptedPhone _bob;
    private readonly Line _bobLine;

    public MovesWhileRingingTests()
    {
        (_alice, _bob) = (_tier.Phone("alice"), _tier.Phone("bob"));
        _bobLine = _bob.Register(_tier.Edges[1], 1, Transport.Udp);
    }

    [Theory]
    [InlineData(486)]
    [InlineData(603)]
    [InlineData(487)]
    public void A_refusal_that_went_into_a_freezing_edge_comes_over_the_other_flow(int status)
    {
        Line spare = _alice.Register(_tier.Edges[2], 2), line = _alice.Register(_tier.Edges[0]);
        (Request invite, Text ringing) = Ring(line);
        if (status == 487)
        {
            line.Send(invite.HopByHop("CANCEL"));
            _bob.Reply(_bob.Expect("CANCEL"), 200);
        }

        _tier.Edges[0].Host.Freeze();
        _bob.Reply(ringing, status);

        Assert.Same(spare, _alice.Expect(status, invite, limit: 4_000).Line);
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(0, false)]
    public void A_refusal_waits_for_a_caller_that_is_between_flows(int regId, bool edgeDies)
    {
        Line line = _alice.Register(_tier.Edges[0], regId);
        (Request invite, Text ringing) = Ring(line);
        if (edgeDies) _tier.Edges[0].Host.Kill();
        else line.Close();
        _bob.Reply(ringing, 486);
        _tier.World.Run(6_000);

        _alice.Contact = "<sip:alice@10.0.0.2:49152>";
        Line back = _alice.Register(_tier.Edges[2], regId);

        Assert.Same(back, _alice.Expect(486, invite, limit: 4_100).Line);
    }

    [Fact]
    public void A_refusal_follows_a_caller_whose_nat_rebound()
    {
        Line line = _alice.Register(_tier.Edges[0], 1, Transport.Udp);
        (Request invite, Text ringing) = Ring(line);
        _alice.Host.Rebind();
        _bob.Reply(ringing, 486);
        _tier.World.Run(2_000);

        _alice.Ask(line, _alice.NewRegister(line));

        _alice.Expect(486, invite);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_cancel_ends_the_call_when_either_nat_has_rebound(bool callers)
    {
        Line line = _alice.Register(_tier.Edges[0], 1, Transport.Udp);
        (Request invite, Text ringing) = Ring(line);
        (callers ? _alice : _bob).Host.Rebind();

        line.Send(invite.HopByHop("CANCEL"));
        if (callers)
        {
            _bob.Reply(_bob.Expect("CANCEL"), 200);
            _bob.Reply(ringing, 487);
        }

        _alice.Expect(487, invite, limit: callers ? 50 : 5_100);
    }

    [Fact]
    public void An_answer_to_a_copy_whose_edge_has_died_stops_the_next_copy()
    {
        Line spare = _bob.Register(_tier.Edges[2], 2, Transport.Udp);
        _bob.Ask(_bobLine, _bob.NewRegister(_bobLine));
        (Request invite, Text ringing) = Ring(_alice.Register(_tier.Edges[0]));
        _tier.Edges[1].Host.Kill();
        _bob.Expect("INVITE");

        _bob.Reply(ringing, spare, 200);
        _alice.Expect(200, invite);
        _tier.World.Run(5_000);

        Assert.Equal(2, _bob.Count("INVITE"));
    }

    [Fact]
    public void A_refusal_that_arrived_is_not_repeated()
    {
        Line spare = _alice.Register(_tier.Edges[2], 2);
        (Request invite, Text ringing) = Ring(_alice.Register(_tier.Edges[0]));
        _bob.Reply(ringing, 486);
        _alice.Final(invite);

        _alice.Ask(spare, _alice.NewRegister(spare, 2));
        _tier.World.Run(40_000);

        Assert.Single(_alice.Received, text => text.Status == 486);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_repeated_200_follows_a_caller_whose_nat_rebound(bool direct)
    {
        Line line = _alice.Connect(direct ? _tier.Registrars[0].Host : _tier.Edges[0].Host, Transport.Udp);
        _alice.Ask(line, _alice.NewRegister(line));
        (Request invite, Text ringing) = Ring(line);
        _alice.Host.Rebind();
        _alice.Ask(line, _alice.NewRegister(line));

        _bob.Reply(ringing, 200);
        _tier.World.Run(500);
        _bob.Reply(ringing, 200);

        Text ok = _alice.Expect(200, invite, limit: 50);
        Assert.Single(ok.Values("Via"));
        line.Send(Dialog.OfCaller(_alice, ok).Request("ACK"));
        _bob.Expect("ACK");
    }

    [Fact]
    public void The_first_ack_reaches_a_callee_that_answered_from_a_new_port_and_has_not_registered_there()
    {
        Line line = _alice.Register(_tier.Edges[0]);
        (Request invite, Text ringing) = Ring(line);
        _bob.Host.Rebind();

        _bob.Reply(ringing, 200);
        line.Send(Dialog.OfCaller(_alice, _alice.Expect(200, invite)).Request("ACK"));

        _bob.Expect("ACK", limit: 50);
    }

    [Fact]
    public void A_repeated_ack_follows_a_callee_whose_nat_rebound()
    {
        Line line = _alice.Register(_tier.Edges[0]);
        (Request invite, Text ringing) = Ring(line);
        _bob.Host.Rebind();
        _bob.Ask(_bobLine, _bob.NewRegister(_bobLine));

        for (int i = 0; i < 2; i++)
        {
            _bob.Reply(ringing, 200);
            line.Send(Dialog.OfCaller(_alice, _alice.Expect(200, invite)).Request("ACK"));
            _tier.World.Run(500);
        }

        _bob.Expect("ACK", limit: 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_ringing_stops_when_a_caller_that_never_registered_has_gone(bool heardRinging)
    {
        Line line = _alice.Connect(_tier.Edges[0].Host);
        Request invite = _alice.SendWithLogin(line, _alice.New("INVITE", _bob.Aor));
        if (!heardRinging) line.Close();
        _bob.Reply(_bob.Expect("INVITE"), heardRinging ? 180 : 100);
        if (heardRinging) _alice.Expect(180, invite).Line.Close();

        _bob.Expect("CANCEL", limit: 18_000);
    }

    private (Request Invite, Text Ringing) Ring(Line line)
    {
        Request invite = _alice.SendWithLogin(line, _alice.New("INVITE", _bob.Aor));
        Text ringing = _bob.Expect("INVITE");
        _bob.Reply(ringing, 180);
        _alice.Expect(180, invite);
        _tier.World.Run(2_000);
        return (invite, ringing);
    }
}
