using EdgeTier.Sip.Peers;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Two PBXs share the calls three to one, and a trunk stands behind them.</summary>
public sealed class UpstreamTests : AliceAndBob
{
    private const string Number = "sip:+15551234@example.com;user=phone";

    private readonly ScriptedPhone _big;
    private readonly ScriptedPhone _small;
    private readonly ScriptedPhone _trunk;

    public UpstreamTests()
        : base(Tier.Usual with { Upstreams = [.. ((string[])["sip:10.1.0.3;priority=1;transport=tls", "sip:10.1.0.1;weight=3", "sip:10.1.0.2"]).Select(PeerUri.Parse)] })
    {
        (_big, _small, _trunk) = (Tier.Server("10.1.0.1"), Tier.Server("10.1.0.2"), Tier.Server("10.1.0.3"));
        World.Run(5_100);
    }

    [Fact]
    public void Calls_are_shared_by_weight_within_the_best_priority()
    {
        for (int i = 0; i < 100; i++) Send("INVITE", Number);
        World.Run(10);

        Assert.InRange(_big.Rings, 62, 88);
        Assert.Equal((100, 0), (_big.Rings + _small.Rings, _trunk.Rings));
    }

    [Theory]
    [InlineData(Number, "sip:+15551234@10.1.0.3;user=phone")]
    [InlineData("tel:+15551234", "sip:+15551234@10.1.0.3;user=phone")]
    [InlineData("sip:carol@far.example", "sip:carol@far.example")]
    public void Servers_that_fail_their_health_check_are_passed_over(string dialled, string arrives)
    {
        (_big.AnswersOptions, _small.AnswersOptions, _trunk.AnswersOptions) = (503, null, 404);
        World.Run(10_000);
        Send("INVITE", dialled);

        Assert.Equal(arrives, _trunk.Expect("INVITE", limit: 10).Uri);
    }

    [Theory]
    [InlineData(503)]
    [InlineData(408)]
    public void The_next_server_is_told_which_one_failed_and_how(int cause)
    {
        OnlyBigAndTrunk();
        Send("INVITE", "sip:100@example.com");
        Text first = _big.Expect("INVITE");
        if (cause == 503) _big.Reply(first, 503);

        Assert.Equal(
            ["<sip:100@example.com>;index=1", $"<sip:100@10.1.0.1?Reason=SIP%3Bcause%3D{cause}>;index=1.1;mp=1", "<sip:100@10.1.0.3>;index=1.2;mp=1"],
            _trunk.Expect("INVITE").Values("History-Info"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_re_invite_that_times_out_there_ends_the_call_with_408(bool saysSo)
    {
        OnlyBigAndTrunk();
        Request invite = Send("INVITE", Number);
        _big.Reply(_big.Expect("INVITE"), 200);
        Request refresh = AliceLine.Send(Dialog.OfCaller(Alice, Alice.Final(invite)).Request("INVITE"));
        Text arrived = _big.Expect("INVITE");
        if (saysSo) Array.ForEach([100, 408], status => _big.Reply(arrived, status));

        Assert.Equal(408, Alice.Final(refresh, saysSo ? 100 : 33_000).Status);
    }

    [Theory]
    [InlineData(0, false, 480)]
    [InlineData(15_000, true, 480)]
    [InlineData(15_000, false, 408)]
    public void So_does_one_whose_connection_goes_dark_but_not_one_that_is_reset(int closedAfter, bool saidTrying, int status)
    {
        (_big.AnswersOptions, _small.AnswersOptions) = (503, 503);
        World.Run(5_100);
        Request invite = Send("INVITE", Number);
        _trunk.Reply(_trunk.Expect("INVITE"), 200);
        Request refresh = AliceLine.Send(Dialog.OfCaller(Alice, Alice.Final(invite)).Request("INVITE"));
        Text arrived = _trunk.Expect("INVITE");
        if (saidTrying) _trunk.Reply(arrived, 100);

        _trunk.Host.StopAccepting();
        World.Run(closedAfter);
        arrived.Line.Close();

        Assert.Equal(status, Alice.Final(refresh).Status);
    }

    [Theory]
    [InlineData("sip:+15551234;npdi;rn=+15550000@example.com;user=phone", 480)]
    [InlineData("sip:+15551234;npdi@example.com", 404)]
    public void The_parameters_of_a_telephone_number_are_no_part_of_a_local_name(string uri, int status)
    {
        var tier = new Tier(moreUsers: ["+15551234"]);
        ScriptedPhone alice = tier.Phone("alice");

        Assert.Equal(status, alice.Ask(alice.Register(tier.Edges[0]), alice.New("INVITE", uri)).Status);
    }

    [Fact]
    public void A_503_moves_on_and_is_remembered_until_a_health_check_passes()
    {
        OnlyBigAndTrunk();
        Send("INVITE", Number);
        _big.Reply(_big.Expect("INVITE"), 503);
        _trunk.Reply(_trunk.Expect("INVITE", limit: 10), 200);
        Send("MESSAGE", Number);
        _trunk.Reply(_trunk.Expect("MESSAGE", limit: 10), 200);
        World.Run(5_000);
        Send("SUBSCRIBE", Number);
        _big.Expect("SUBSCRIBE", limit: 10);

        Assert.Equal(0, _big.Count("MESSAGE"));
    }

    [Fact]
    public void Silence_moves_on_after_four_seconds()
    {
        OnlyBigAndTrunk();
        Request invite = Send("INVITE", Number);
        Text first = _big.Expect("INVITE"), second = _trunk.Expect("INVITE");
        _trunk.Reply(second, 200);

        Assert.InRange(second.At - first.At, 3_990, 4_050);
        Assert.Equal(200, Alice.Final(invite).Status);
    }

    [Theory]
    [InlineData(404, 404)]
    [InlineData(503, 500)]
    public void A_refusal_is_final_but_the_caller_never_gets_the_503_of_an_upstream(int status, int seen)
    {
        Request invite = Send("INVITE", Number);
        HashSet<Text> answered = [];
        for (int round = 0; round < 3; round++)
        {
            World.Run(10);
            foreach (ScriptedPhone server in (ScriptedPhone[])[_big, _small, _trunk])
                server.Received.FindAll(text => text.Method == "INVITE" && answered.Add(text)).ForEach(text => server.Reply(text, status));
        }

        Assert.Equal((seen, status == 503 ? 3 : 1), (Alice.Final(invite).Status, answered.Count));
    }

    [Fact]
    public void A_local_user_is_never_sent_upstream() => Assert.Equal(480, Alice.Final(CallBob()).Status);

    private void OnlyBigAndTrunk()
    {
        _small.AnswersOptions = 503;
        World.Run(5_000);
    }
}
