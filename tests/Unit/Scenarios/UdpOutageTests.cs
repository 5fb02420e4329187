using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>A UDP phone cannot see its flow close, so it must either keep its binding or be told.</summary>
public sealed class UdpOutageTests() : AliceAndBob(registrars: 2)
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_silent_flow_keeps_its_binding_and_is_pinged_sparingly(bool direct)
    {
        Line line = Bob.Connect(direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host, Transport.Udp);
        Assert.Equal("25", Bob.Ask(line, Bob.NewRegister(line))["Flow-Timer"]);
        Bob.AnswersOptions = null;

        World.Run(120_000);

        Assert.Single(Tier.BindingsOf("bob"));
        Assert.InRange(Bob.Count("OPTIONS"), 4, 8);
        World.Run(200_000);
        Assert.Equal(0, Tier.Edges[1].Proxy.Flows.Count + Tier.Registrar.Flows.Count);
    }

    [Fact]
    public void A_phone_rings_after_an_outage_that_it_did_not_notice()
    {
        Line line = RegisterBob(Transport.Udp);
        Bob.Host.CutOffFrom.Add(Tier.Edges[1].Host.Address);
        World.Run(40_000);
        Bob.Host.CutOffFrom.Clear();

        Assert.True(StunSucceeds(line));
        Alice.Call(AliceLine, Bob);
    }

    [Fact]
    public void After_icmp_stun_is_refused_until_the_phone_registers_again()
    {
        Line line = RegisterBob(Transport.Udp);
        for (int round = 0; round < 2; round++)
        {
            Bob.Host.RefusesDatagrams = true;
            Assert.Equal(480, Alice.Final(CallBob()).Status);
            Bob.Host.RefusesDatagrams = false;

            Assert.Equal((false, false), (StunSucceeds(line), StunSucceeds(line)));
            Bob.Ask(line, Bob.NewRegister(line));
            Assert.True(StunSucceeds(line));
        }
    }

    [Fact]
    public void A_gateway_is_told_once_although_one_of_its_users_has_refreshed_since()
    {
        Line line = RegisterBob(Transport.Udp);
        Request carols = Bob.NewRegister(line) with { From = "<sip:carol@example.com>;tag=1", To = "<sip:carol@example.com>" };
        Bob.Password = "secret-carol";
        Assert.Equal(200, Bob.Final(line.Send(Bob.Answering(Bob.Final(line.Send(carols)), carols, "carol"))).Status);
        Bob.Password = "secret-bob";
        Bob.Host.RefusesDatagrams = true;
        Assert.Equal(480, Alice.Final(CallBob()).Status);
        Bob.Host.RefusesDatagrams = false;

        Bob.Ask(line, Bob.NewRegister(line));

        Assert.Empty(Tier.BindingsOf("carol"));
        Assert.Equal((false, true), (StunSucceeds(line), StunSucceeds(line)));
    }

    [Fact]
    public void Late_news_of_a_closed_flow_leaves_what_was_registered_on_it_since()
    {
        Line line = RegisterBob(Transport.Udp);
        Tier.StoreLatency = 2;
        Request refresh = Bob.SendWithLogin(line, Bob.NewRegister(line));
        World.RunUntil(() => Tier.Registrars.Any(registrar => registrar.Server.Engine.PendingCount > 0));
        Host idle = Tier.Registrars.Single(registrar => registrar.Server.Engine.PendingCount == 0).Host;
        Bob.Final(refresh);

        idle.Freeze();
        HeldFlow held = Tier.Edges[1].Proxy.Flows.All.Single();
        Tier.Edges[1].Host.Run(() => held.Close(CloseReason.Unreachable));
        World.Run(100);
        Assert.Equal(200, Bob.Ask(line, Bob.NewRegister(line)).Status);
        idle.Thaw();
        World.Run(100);

        Assert.Single(Tier.BindingsOf("bob"));
    }

    [Theory]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Pings_go_on_after_a_restart(bool direct, bool storeIsDown)
    {
        Host host = direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host;
        Line line = Bob.Connect(host, Transport.Udp);
        Bob.Ask(line, Bob.NewRegister(line, regId: 0));
        host.Kill();
        World.Run(1_000);

        Tier.StoreIsDown = storeIsDown;
        if (direct) Tier.StartRegistrar(0);
        else Tier.StartEdge(1);
        World.Run(5_000);
        Tier.StoreIsDown = false;

        World.RunUntil(() => Bob.Count("OPTIONS") > 0, limit: 28_000, "a ping");
    }

    private bool StunSucceeds(Line line)
    {
        line.KeepAliveAnswers.Clear();
        line.SendBytes([0, 1, 0, 0, 0x21, 0x12, 0xA4, 0x42, .. "twelve bytes"u8]);
        World.Run(10);
        Assert.True(StunMessage.TryReadResponse(Assert.Single(line.KeepAliveAnswers), "twelve bytes"u8, out Endpoint? mapped));
        return mapped is not null;
    }
}
