using EdgeTier.Link.Tokens;
using EdgeTier.Registrar;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>A UDP flow that stops answering keeps its binding, but nobody counts on it. Alice has one live flow throughout.</summary>
public sealed class SilentFlowTests : AliceAndBob
{
    private FlowTable Flows => Tier.Edges[1].Proxy.Flows;

    [Theory]
    [InlineData(1, true, 35_000)]
    [InlineData(1, false, 35_000)]
    [InlineData(0, false, 75_000)]
    [InlineData(0, true, 170_000)]
    public void A_flow_is_silent_after_two_unanswered_pings_and_is_counted_once(int regId, bool sentKeepAlives, int within)
    {
        Line line = RegisterBob(Transport.Udp, regId);
        if (sentKeepAlives) line.SendBytes("\r\n\r\n"u8.ToArray());
        Bob.AnswersOptions = null;

        World.RunUntil(() => Flows.Silent.Count == 1, within + 100, "silence");
        Assert.Equal(2, Bob.Count("OPTIONS"));

        World.Run(100_000);
        Assert.Equal(1, Flows.Counters.KeepAliveTimeouts[Transport.Udp]);
        Assert.Single(Tier.BindingsOf("bob"));
    }

    [Fact]
    public void Every_other_ping_may_be_lost()
    {
        RegisterBob(Transport.Udp, regId: 0);
        for (int ping = 1; ping <= 10; ping++)
        {
            Bob.AnswersOptions = ping % 2 == 0 ? 200 : null;
            World.RunUntil(() => Bob.Count("OPTIONS") == ping, 26_000, "a ping");
        }

        Assert.Equal(0, Flows.Counters.KeepAliveTimeouts[Transport.Udp]);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_call_tries_it_last_and_the_census_leaves_it_out_until_it_is_heard_again(bool direct)
    {
        Line spare = Bob.Register(Tier.Edges[0], regId: 2);
        Host holder = direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host;
        Line newest = Bob.Connect(holder, Transport.Udp);
        Bob.Ask(newest, Bob.NewRegister(newest));

        Bob.Host.CutOffFrom.Add(holder.Address);
        World.Run(36_000);
        Assert.Equal(new Census(0, 2, 0), await CensusAsync());
        Assert.Same(spare, RingsAtOnceOver());

        Bob.Host.CutOffFrom.Clear();
        World.Run(26_000);
        Assert.Equal(new Census(0, 1, 1), await CensusAsync());
        Assert.Same(newest, RingsAtOnceOver());
    }

    [Fact]
    public async Task A_phone_that_ignores_pings_still_rings()
    {
        Line line = RegisterBob(Transport.Udp);
        Bob.AnswersOptions = null;
        World.Run(36_000);

        Assert.Equal(new Census(1, 1, 0), await CensusAsync());
        Assert.Same(line, RingsAtOnceOver());
    }

    [Fact]
    public void A_device_that_was_unplugged_holds_up_the_refusal_of_another_for_five_seconds()
    {
        ScriptedPhone unplugged = Tier.Phone("bob");
        unplugged.Register(Tier.Edges[1], transport: Transport.Udp);
        unplugged.AnswersOptions = null;
        RegisterBob();
        World.Run(36_000);

        Request sent = CallBob();
        Text invite = Bob.Expect("INVITE");
        Bob.Reply(invite, 486);
        Text refusal = Alice.Final(sent, 6_000);

        Assert.Equal(486, refusal.Status);
        Assert.InRange(refusal.At - invite.At, 4_900, 5_600);

        // It comes back just too late, and must not ring on.
        unplugged.Reply(unplugged.Expect("INVITE"), 180);
        unplugged.Expect("CANCEL", limit: 100);
        Assert.Equal(1, Tier.Registrar.Counters.FlowsFailed[FlowFailure.Silent]);
    }

    [Fact]
    public void It_does_not_cut_short_the_wait_for_a_flow_that_a_drain_is_moving()
    {
        Bob.Register(Tier.Edges[0], regId: 2, Transport.Udp);
        Line moved = RegisterBob();
        Bob.Host.CutOffFrom.Add(Tier.Edges[0].Host.Address);
        World.Run(36_000);
        Tier.Edges[1].Terminate();
        World.RunUntil(() => !moved.IsOpen, 30_000);

        CallBob();
        World.Run(8_000);
        Tier.StartEdge(1, "192.0.2.99");
        World.Run(300);

        Assert.Same(RegisterBob(), Bob.Expect("INVITE", limit: 600).Line);
    }

    [Fact]
    public async Task A_new_registrar_learns_what_fell_silent_before_it()
    {
        RegisterBob(Transport.Udp);
        Bob.AnswersOptions = null;
        Tier.Registrars[0].Host.Kill();
        World.Run(36_000);

        Tier.StartRegistrar(0);
        World.Run(1_000);

        Assert.Equal(new Census(1, 1, 0), await CensusAsync());
    }

    [Fact]
    public async Task A_flow_that_expired_in_silence_is_live_when_it_registers_again()
    {
        Line line = Bob.Connect(Tier.Edges[1].Host, Transport.Udp);
        Bob.Ask(line, Bob.NewRegister(line, expires: 60));
        Bob.AnswersOptions = null;
        World.Run(61_000);
        Assert.Empty(Flows.Silent);

        Bob.Ask(line, Bob.NewRegister(line));

        Assert.Equal(new Census(0, 2, 0), await CensusAsync());
    }

    [Fact]
    public void The_fingerprint_that_links_carry_is_xxh3_of_the_flow_id()
    {
        FlowId flow = FlowId.From([0, 6, .. "edge-0"u8, 0x13, 0xc4, 0x13, 0xc4, 198, 51, 100, 1])!.Value;

        // From libxxhash.
        Assert.Equal(0x1dcfae1efea44332UL, flow.Fingerprint);
    }

    private Line RingsAtOnceOver()
    {
        Request sent = CallBob();
        Text invite = Bob.Expect("INVITE", limit: 100);
        Bob.Reply(invite, 486);
        Alice.Final(sent);
        return invite.Line;
    }

    private Task<Census> CensusAsync()
    {
        RegistrarServer registrar = Tier.Registrar;
        return Census.TakeAsync(Tier.Store, Tier.Registrars[0].Host.Do(registrar.SnapshotLiveness), TestContext.Current.CancellationToken);
    }
}
