using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Another vendor's edge before our registrar. One scripted server plays both that edge and Bob behind it.</summary>
public sealed class ForeignEdgeTests : AliceAndBob
{
    private readonly ScriptedPhone _edge;
    private readonly Line _line;

    public ForeignEdgeTests()
        : base(Tier.Usual with { TrustedEdges = Only("10.1.0.1") })
    {
        _edge = Tier.Server("10.1.0.1", "bob");
        _line = _edge.Connect(Tier.Registrars[0].Host, Transport.Udp);
    }

    [Fact]
    public void Its_path_is_followed_and_a_430_moves_to_the_next_flow()
    {
        Register(2, "<sip:two@10.1.0.1;lr;ob>");
        Text ok = Register(1, "<sip:one@10.1.0.1;lr;ob>");
        Request invite = CallBob();
        Text first = _edge.Expect("INVITE");
        _edge.Reply(first, 430);
        Text second = _edge.Expect("INVITE");
        _edge.Reply(second, 200);

        Assert.Equal(("outbound", null), (ok["Require"], ok["Flow-Timer"]));
        Assert.Equal(("<sip:one@10.1.0.1;lr;ob>", "<sip:two@10.1.0.1;lr;ob>"), (first["Route"], second["Route"]));
        Assert.Equal(200, Alice.Final(invite).Status);
        Assert.Equal((2, 1), (Assert.Single(Tier.BindingsOf("bob")).RegId, Tier.Registrar.Counters.FlowsFailed[FlowFailure.ForeignEdge]));
    }

    [Fact]
    public void The_caller_never_sees_its_430()
    {
        Register(1, "<sip:one@10.1.0.1;lr;ob>");
        Request invite = CallBob();
        _edge.Reply(_edge.Expect("INVITE"), 430);

        Assert.Equal(480, Alice.Final(invite).Status);
    }

    [Fact]
    public void A_call_outlives_the_flow_that_it_started_on()
    {
        Register(1, "<sip:old@10.1.0.1;lr;ob>");
        Dialog dialog = Alice.Call(AliceLine, _edge).Caller;
        Register(1, "<sip:new@10.1.0.1;lr;ob>");
        AliceLine.Send(dialog.Request("BYE"));
        _edge.Reply(_edge.Expect("BYE"), 430);

        Assert.Equal("<sip:new@10.1.0.1;lr;ob>", _edge.Expect("BYE")["Route"]);
    }

    [Fact]
    public void A_path_without_lr_is_a_strict_router()
    {
        Register(0, "<sip:10.1.0.1>, <sip:inner.example;lr>");
        CallBob();
        Text invite = _edge.Expect("INVITE");

        Assert.Equal("sip:10.1.0.1", invite.Uri);
        Assert.Equal(["<sip:inner.example;lr>", _edge.Contact], invite.Values("Route"));
    }

    [Fact]
    public void A_path_that_it_merely_passed_on_cannot_name_a_private_address()
    {
        Register(0, "<sip:10.66.0.1;lr>");

        Assert.Equal(480, Alice.Final(CallBob()).Status);
        Assert.DoesNotContain(World.Destinations, sent => sent.To.Host == "10.66.0.1");
    }

    [Fact]
    public void Its_phones_still_log_in() => Assert.Equal(407, _edge.Final(_line.Send(_edge.New("INVITE", Alice.Aor))).Status);

    [Theory]
    [InlineData("192.168.1.2;received=198.51.100.{0}")]
    [InlineData("198.51.100.{0}:5060")]
    public void Wrong_passwords_lock_out_the_address_behind_it_and_not_the_edge(string sentBy)
    {
        _edge.Password = "stale";
        int[] wrong = [.. Enumerable.Range(0, 21).Select(_ => LogInFrom(1))];
        _edge.Password = "secret-bob";

        Assert.Equal((401, 503), (wrong[0], wrong[^1]));
        Assert.Equal((503, 200), (LogInFrom(1), LogInFrom(2)));

        int LogInFrom(int home) =>
            _edge.Ask(_line, _edge.NewRegister(_line, regId: 0).Plus($"Via: SIP/2.0/UDP {string.Format(null, sentBy, home)};branch=z9hG4bKphone", "Path: <sip:10.1.0.1;lr>")).Status;
    }

    private Text Register(int regId, string path) =>
        _edge.Ask(_line, _edge.NewRegister(_line, regId).Plus("Via: SIP/2.0/TCP 192.168.1.2;branch=z9hG4bKphone", $"Path: {path}"));
}
