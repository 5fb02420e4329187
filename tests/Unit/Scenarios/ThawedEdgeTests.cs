using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>An edge freezes with a call in its hands, and wakes after the tier has gone on without it. Alice calls through edge 0.</summary>
public sealed class ThawedEdgeTests() : AliceAndBob(registrars: 2)
{
    private Host Frozen => Tier.Edges[0].Host;

    [Theory]
    [InlineData(200, 4_000)]
    [InlineData(486, 4_000)]
    [InlineData(200, 24_000)]
    [InlineData(200, 60_000)]
    [InlineData(486, 60_000)]
    public void A_call_that_ended_over_other_flows_never_rings_again(int status, int frozenFor)
    {
        Alice.Register(Tier.Edges[1], 2);
        (Request invite, Text ringing, Host busy) = RingAndFreeze();
        Bob.Reply(ringing, status);
        Assert.Equal(status, Alice.Final(invite).Status);
        World.Run(frozenFor - 2_500);

        // The replica that knows nothing of the call is the first to be linked again.
        busy.CutOffFrom.Add(Frozen.Address);
        Frozen.Thaw();
        World.Run(1_000);
        busy.CutOffFrom.Clear();
        World.Run(1_000);
        busy.Kill();
        World.Run(40_000);

        Assert.Equal(1, Bob.Rings);
        Assert.Equal(0, Tier.Edges[0].Proxy.Engine.PendingCount);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_call_that_still_rings_is_taken_up_again(bool replicaDied)
    {
        (Request invite, Text ringing, Host busy) = RingAndFreeze();
        if (replicaDied) busy.Kill();

        Frozen.Thaw();
        World.Run(4_000);
        Bob.Reply(ringing, 200);

        Assert.Equal(200, Alice.Final(invite, limit: 50).Status);
        Assert.Equal(1, Bob.Rings);
    }

    [Fact]
    public void An_answer_that_the_caller_missed_reaches_her_when_the_callee_repeats_it()
    {
        (Request invite, Text ringing, _) = RingAndFreeze();
        Bob.Reply(ringing, 200);
        World.Run(100);

        Frozen.Thaw();
        World.Run(1_000);
        Bob.Reply(ringing, 200);

        Assert.Equal(200, Alice.Final(invite, limit: 50).Status);
    }

    [Fact]
    public void The_callees_edge_does_not_repeat_an_invite_that_another_flow_has_taken()
    {
        ScriptedPhone carol = Tier.Phone("carol");
        Line line = carol.Register(Tier.Edges[1]);
        RegisterBob(regId: 2);
        World.Run(10);
        Bob.Register(Tier.Edges[0], 1, Transport.Udp);
        carol.SendWithLogin(line, carol.New("INVITE", Bob.Aor));
        Bob.Expect("INVITE");

        // As if that datagram had been lost.
        Frozen.Freeze();
        Bob.Reply(Bob.Expect("INVITE"), 200);
        World.Run(2_000);
        Frozen.Thaw();
        World.Run(40_000);

        Assert.Equal(2, Bob.Count("INVITE"));
    }

    private (Request Invite, Text Ringing, Host Busy) RingAndFreeze()
    {
        RegisterBob();
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 180);
        Alice.Expect(180, invite);
        Frozen.Freeze();
        World.Run(2_500);
        return (invite, ringing, Tier.Registrars.Single(registrar => registrar.Server.Engine.PendingCount > 0).Host);
    }
}
