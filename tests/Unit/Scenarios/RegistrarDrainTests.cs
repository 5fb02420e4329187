using EdgeTier.Sip.Peers;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>An edge resumes a call on another replica. A trunk cannot, so its calls have to end where they began.</summary>
public sealed class RegistrarDrainTests : AliceAndBob
{
    private readonly ScriptedPhone _trunk;

    public RegistrarDrainTests()
        : base(Tier.Usual with { TrustedPeers = Only("10.1.0.1"), Upstreams = [PeerUri.Parse("sip:10.1.0.1")] }, registrars: 2)
    {
        _trunk = Tier.Server("10.1.0.1");
        RegisterBob();
        World.Run(5_100);
    }

    private Tier.RegistrarNode Busy => Tier.Registrars.Single(registrar => registrar.Server.Engine.PendingCount > 0);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_replica_stays_until_a_trunk_call_is_answered_and_acknowledged(bool outgoing)
    {
        (ScriptedPhone caller, ScriptedPhone callee, Request invite, Text ringing) = Ring(outgoing);
        Tier.RegistrarNode busy = Busy;
        busy.Terminate();
        World.Run(40_000);

        callee.Reply(ringing, 200);
        Text ok = caller.Final(invite);
        World.Run(300);
        ok.Line.Send(Dialog.OfCaller(caller, ok).Request("ACK"));

        callee.Expect("ACK");
        Assert.Equal((200, 1), (ok.Status, callee.Rings));
        World.RunUntil(() => !busy.Host.IsAlive, limit: 1_500);
    }

    [Theory]
    [InlineData(true, 480)]
    [InlineData(false, 503)]
    public void A_trunk_call_that_outlasts_the_drain_is_ended_on_both_sides(bool outgoing, int status)
    {
        (ScriptedPhone caller, ScriptedPhone callee, Request invite, _) = Ring(outgoing);
        Tier.RegistrarNode busy = Busy;

        busy.Terminate(seconds: 20);

        Assert.InRange(World.RunUntil(() => !busy.Host.IsAlive, limit: 21_000), 19_000, 20_200);
        Assert.Equal(status, caller.Final(invite, limit: 0).Status);
        callee.Expect("CANCEL", limit: 0);
        World.Run(1_000);
        Assert.Equal(1, callee.Rings);
    }

    [Fact]
    public void A_replica_whose_calls_are_all_between_edges_leaves_in_five_seconds()
    {
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 180);
        Tier.RegistrarNode busy = Busy;

        busy.Terminate();
        World.RunUntil(() => !busy.Host.IsAlive, limit: 5_200);
        World.Run(100);
        Bob.Reply(ringing, 200);

        Assert.Equal(200, Alice.Final(invite).Status);
    }

    [Fact]
    public void A_lone_replica_serves_while_it_drains()
    {
        Ring(outgoing: false);
        Tier.Registrars[1].Host.Kill();
        Tier.Registrars[0].Terminate();
        World.Run(20_000);

        ScriptedPhone carol = Tier.Phone("carol");
        carol.Register(Tier.Edges[1]);

        Alice.Call(AliceLine, carol);
    }

    private (ScriptedPhone Caller, ScriptedPhone Callee, Request Invite, Text Ringing) Ring(bool outgoing)
    {
        (ScriptedPhone caller, ScriptedPhone callee) = outgoing ? (Alice, _trunk) : (_trunk, Bob);
        Request invite = outgoing ? Send("INVITE", "sip:+15551234@example.com") : _trunk.Connect(Tier.Registrars[0].Host).Send(_trunk.New("INVITE", Bob.Aor));
        Text ringing = callee.Expect("INVITE");
        callee.Reply(ringing, 180);
        caller.Expect(180, invite);
        return (caller, callee, invite, ringing);
    }
}
