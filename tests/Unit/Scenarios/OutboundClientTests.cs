using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 5626 §4: our client, against the tier and against a scripted proxy.</summary>
public sealed class OutboundClientTests
{
    private const string Scripted = "sip:203.0.113.5;transport=tcp";

    private readonly Tier _tier = new();
    private readonly ScriptedPhone _proxy;
    private readonly Host _home;

    public OutboundClientTests() => (_proxy, _home) = (_tier.Server("203.0.113.5"), _tier.NewHome());

    private World World => _tier.World;

    [Fact]
    public void It_registers_one_instance_over_each_proxy_and_refreshes_in_time()
    {
        OutboundClient client = Start("sip:192.0.2.10;transport=tcp", "sip:192.0.2.11");
        World.Run(400_000);

        Assert.Equal(
            [(1, $"urn:uuid:{client.Options.Instance}"), (2, $"urn:uuid:{client.Options.Instance}")],
            _tier.BindingsOf("bob").Select(binding => (binding.RegId, binding.Instance!)).Order());
        Assert.All(client.Flows, flow => Assert.Equal((true, null), (flow.IsOutbound, flow.LastFailure)));
        Assert.All(_tier.Edges, edge => Assert.Equal(0, edge.Proxy.Flows.Counters.KeepAlives[KeepAliveKind.Probe]));
    }

    [Theory]
    [InlineData(Transport.Tcp, null, 95, 120)]
    [InlineData(Transport.Udp, null, 24, 29)]
    [InlineData(Transport.Tcp, 10, 8, 10)]
    public void Keep_alives_come_at_random_within_their_interval(Transport transport, int? flowTimer, int least, int most)
    {
        Start($"sip:203.0.113.5;transport={transport.Name}");
        Line line = Accept(flowTimer is null ? [] : [$"Flow-Timer: {flowTimer}"]);
        AnswerKeepAlive(line);
        List<long> gaps = [.. Enumerable.Range(0, 3).Select(_ => AnswerKeepAlive(line))];

        Assert.All(gaps, gap => Assert.InRange(gap, least * 1000, most * 1000));
        Assert.NotEqual(1, gaps.Distinct().Count());
    }

    [Theory]
    [InlineData(Transport.Tcp, 1, 10_000)]
    [InlineData(Transport.Udp, 7, 39_500)]
    public void An_unanswered_keep_alive_fails_the_flow_which_is_replaced_under_the_same_call_id(Transport transport, int sends, int patience)
    {
        Start($"sip:203.0.113.5;transport={transport.Name}");
        Line line = Accept("Flow-Timer: 10");
        AnswerKeepAlive(line);
        World.RunUntil(() => line.KeepAliveAnswers.Count > 0, 10_000);
        long pinged = World.Now;
        Text again = _proxy.Expect("REGISTER", 41_000), first = _proxy.Received[0];

        Assert.InRange(again.At - pinged, patience - 10, patience + 100);
        Assert.Equal((sends, first["Call-ID"], first["Contact"], "2 REGISTER"), (line.KeepAliveAnswers.Count, again["Call-ID"], again["Contact"], again["CSeq"]));
    }

    [Fact]
    public void Without_outbound_it_sends_no_keep_alives()
    {
        OutboundClient client = Start("sip:203.0.113.5");
        Text register = _proxy.Expect("REGISTER");
        _proxy.Reply(register, 200);
        World.Run(40_000);

        Assert.True(client.Flows[0].IsRegistered);
        Assert.Empty(register.Line.KeepAliveAnswers);
    }

    [Fact]
    public void Stun_shows_that_the_nat_rebound_and_the_binding_follows()
    {
        OutboundClient client = Start("sip:192.0.2.10");
        World.Run(1_000);
        _home.Rebind();
        World.Run(25_000);

        Assert.Equal("the NAT gave the flow a new address", client.Flows[0].LastFailure);
        Assert.Equal(25_061, FlowId.From(Assert.Single(_tier.BindingsOf("bob")).Flow)!.Value.Remote.Port);
    }

    [Theory]
    [InlineData(false, 30)]
    [InlineData(true, 90)]
    public void Each_failure_doubles_the_wait(bool anotherFlowWorks, int baseTime)
    {
        Start(anotherFlowWorks ? [Scripted, "sip:192.0.2.10;transport=tcp"] : [Scripted]);
        World.Run(100);
        Text register = _proxy.Expect("REGISTER");
        foreach (int bound in (int[])[baseTime * 2_000, baseTime * 4_000])
        {
            long refused = World.Now;
            _proxy.Reply(register, 500);
            register = _proxy.Expect("REGISTER", bound + 100);
            Assert.InRange(register.At - refused, bound / 2, bound + 100);
        }
    }

    [Fact]
    public void The_wait_never_passes_half_an_hour() => Assert.InRange(Start(Scripted).Options.RetryDelay(5_000, allFailed: true), 900_000, 1_800_000);

    [Fact]
    public void A_423_raises_the_expiry()
    {
        Start(Scripted);
        _proxy.Reply(_proxy.Expect("REGISTER"), 423, "Min-Expires: 7200");

        Assert.Equal("7200", _proxy.Expect("REGISTER", limit: 10)["Expires"]);
    }

    [Fact]
    public void A_503_to_a_first_register_is_retried_when_it_says_at_the_next_address()
    {
        World.Dns["proxy.example"] = [new(Transport.Tcp, _proxy.Host.At(Transport.Tcp)), new(Transport.Tcp, _tier.Edges[0].Host.At(Transport.Tcp))];
        OutboundClient client = Start("sip:proxy.example;transport=tcp");
        Text first = _proxy.Expect("REGISTER");
        _proxy.Reply(first, 503, "Retry-After: 7");

        World.RunUntil(() => client.Flows[0].IsRegistered, 8_000);
        Assert.InRange(World.Now - first.At, 7_000, 7_100);
    }

    [Fact]
    public void A_503_to_a_refresh_is_retried_when_it_says_over_the_same_flow()
    {
        Start(Scripted);
        Text accepted = _proxy.Expect("REGISTER");
        _proxy.Reply(accepted, 200, $"Contact: {accepted["Contact"]};expires=60");
        Text first = _proxy.Expect("REGISTER", 60_000);
        _proxy.Reply(first, 503, "Retry-After: 7 (busy);duration=60");
        Text second = _proxy.Expect("REGISTER", 8_000);

        Assert.InRange(second.At - first.At, 7_000, 7_050);
        Assert.Same(first.Line, second.Line);
    }

    [Fact]
    public void A_refused_password_is_not_tried_again_at_once()
    {
        Start(Scripted);
        for (int i = 0; i < 2; i++) _proxy.Reply(_proxy.Expect("REGISTER"), 401, $"WWW-Authenticate: Digest realm=\"r\", nonce=\"{i}\"");
        World.Run(29_000);

        Assert.Equal(2, _proxy.Count("REGISTER"));
    }

    private OutboundClient Start(params string[] proxies) => _home.Do(() =>
    {
        var client = new OutboundClient(_home.Loop, _home, World, new ClientOptions
        {
            User = "bob",
            Domain = Tier.Domain,
            Password = "secret-bob",
            Proxies = Array.ConvertAll(proxies, PeerUri.Parse),
            Expires = TimeSpan.FromSeconds(proxies.Length == 1 ? 3600 : 300),
        });
        client.Start();
        return client;
    });

    private Line Accept(params string[] headers)
    {
        Text register = _proxy.Expect("REGISTER");
        _proxy.Reply(register, 200, ["Require: outbound", .. headers]);
        return register.Line;
    }

    /// <returns>How long it was in coming.</returns>
    private long AnswerKeepAlive(Line line)
    {
        long waited = World.RunUntil(() => line.KeepAliveAnswers.Count > 0, 121_000);
        byte[] stun = new byte[StunMessage.MaxAnswerLength];
        line.SendBytes(line.Flow.IsReliable ? "\r\n"u8.ToArray() : stun[..StunMessage.Answer(line.KeepAliveAnswers[0], line.Flow.Remote, stun)]);
        line.KeepAliveAnswers.Clear();
        return waited;
    }
}
