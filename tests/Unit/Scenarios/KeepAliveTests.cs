using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>The server's half of RFC 5626 §5.4 and §8, on an edge and on a registrar with no edge before it.</summary>
public sealed class KeepAliveTests : AliceAndBob
{
    [Theory]
    [InlineData(Transport.Tcp, false)]
    [InlineData(Transport.Tls, false)]
    [InlineData(Transport.Ws, false)]
    [InlineData(Transport.Wss, false)]
    [InlineData(Transport.Tcp, true)]
    public void A_double_crlf_gets_a_single_one(Transport transport, bool direct)
    {
        Line line = Connect(transport, direct);
        line.SendBytes("\r\n\r\n"u8.ToArray());
        World.Run(10);

        Assert.Equal("\r\n"u8.ToArray(), Assert.Single(line.KeepAliveAnswers));
    }

    [Theory]
    [InlineData(Transport.Udp, false)]
    [InlineData(Transport.Udp, true)]
    [InlineData(Transport.Tcp, false)]
    public void Stun_tells_the_phone_the_outside_of_its_nat(Transport transport, bool direct)
    {
        Line line = Connect(transport, direct);
        line.SendBytes([0, 1, 0, 0, 0x21, 0x12, 0xA4, 0x42, .. "twelve bytes"u8]);
        World.Run(10);

        Assert.True(StunMessage.TryReadResponse(Assert.Single(line.KeepAliveAnswers), "twelve bytes"u8, out Endpoint? mapped));
        Assert.Equal(Bob.Host.PublicAddress with { Port = (ushort)(line.Flow.Local.Port + 20_000) }, mapped);
    }

    [Theory]
    [InlineData("sip:example.com")]
    [InlineData("sip:192.0.2.11:5060;transport=tcp")]
    public void The_edge_answers_an_options_ping_by_itself(string uri)
    {
        Tier.Registrars[0].Host.Kill();

        Assert.Equal(200, Bob.Final(Connect(Transport.Tcp, false).Send(Bob.New("OPTIONS", uri)), limit: 10).Status);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_silent_connection_ends_only_after_its_flow_timer_and_a_grace(bool direct)
    {
        Bob.AnswersOptions = null;
        Line line = Connect(Transport.Tcp, direct);

        Assert.Equal("120", Bob.Ask(line, Bob.NewRegister(line))["Flow-Timer"]);
        Assert.InRange(World.RunUntil(() => Tier.BindingsOf("bob").IsEmpty, 200_000), 129_000, 131_000);
    }

    [Theory]
    [InlineData(Transport.Tcp, 110_000)]
    [InlineData(Transport.Udp, 24_000)]
    public void A_phone_that_sends_keep_alives_is_never_pinged(Transport transport, int interval)
    {
        Line line = RegisterBob(transport);
        for (int i = 0; i < 2; i++)
        {
            World.Run(interval);
            line.SendBytes("\r\n\r\n"u8.ToArray());
        }

        Assert.Equal(0, Bob.Count("OPTIONS"));
        Assert.Single(Tier.BindingsOf("bob"));
    }

    [Fact]
    public void A_browser_that_sends_no_keep_alives_lives_by_answering_pings()
    {
        Line line = RegisterBob(Transport.Wss);
        World.Run(280_000);

        Assert.Equal((2, true), (Bob.Count("OPTIONS"), line.IsOpen));
    }

    [Fact]
    public void A_quiet_udp_phone_is_pinged_inside_the_life_of_a_nat_mapping_until_its_registration_ends()
    {
        Line line = Connect(Transport.Udp, false);
        Bob.Ask(line, Bob.NewRegister(line, regId: 0, expires: 90));
        World.Run(150_000);

        Assert.Equal([25, 50, 75], Bob.Received.Where(text => text.Status == 0).Select(ping => ping.At / 1000));
        Assert.Equal(0, Tier.Edges[1].Proxy.Flows.Count);
    }

    [Fact]
    public void A_flow_is_held_for_its_own_expiry_when_another_device_has_the_same_contact()
    {
        ScriptedPhone other = Tier.Phone("bob");
        Line brief = other.Connect(Tier.Edges[0].Host);
        other.Ask(brief, other.NewRegister(brief, expires: 60));
        RegisterBob(Transport.Udp);
        World.Run(110_000);

        Assert.Equal(4, Bob.Count("OPTIONS"));
    }

    [Fact]
    public void A_connection_that_never_logs_in_is_closed()
    {
        Line line = Connect(Transport.Tcp, false);

        Assert.InRange(World.RunUntil(() => !line.IsOpen, 200_000), 120_000, 121_000);
    }

    private Line Connect(Transport transport, bool direct) => Bob.Connect(direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host, transport);
}
