using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 4458, and the History-Info (RFC 7044) that goes with it.</summary>
public sealed class VoicemailTests : AliceAndBob
{
    private const string Mailbox = "sip:vm@10.1.0.2;target=sip%3Abob%40example.com;cause=";

    private readonly ScriptedPhone _voicemail;

    public VoicemailTests()
        : base(Tier.Usual with { Voicemail = "sip:vm@10.1.0.2", NoAnswerTimeout = 20 }) => _voicemail = Tier.Server("10.1.0.2");

    [Theory]
    [InlineData(486, 486)]
    [InlineData(603, 486)]
    [InlineData(480, 480)]
    public void A_refused_call_goes_there_with_its_cause_and_history(int status, int cause)
    {
        Request invite = RingBob(out Text ringing, "Supported: histinfo");
        Bob.Reply(ringing, status);
        Text diverted = _voicemail.Expect("INVITE");
        _voicemail.Reply(diverted, 200);
        Text ok = Alice.Final(invite);
        AliceLine.Send(Dialog.OfCaller(Alice, ok).Request("BYE"));

        Assert.Equal(Mailbox + cause, diverted.Uri);
        Assert.Equal(
            ["<sip:bob@example.com>;index=1", $"<sip:bob@10.0.0.2:5060?Reason=SIP%3Bcause%3D{status}>;index=1.1;rc=1", $"<{diverted.Uri}>;index=1.2;mp=1"],
            diverted.Values("History-Info"));
        Assert.Equal(diverted.Values("History-Info"), ok.Values("History-Info"));
        Assert.Equal(invite.CallId, _voicemail.Expect("BYE")["Call-ID"]);
    }

    [Fact]
    public void An_unanswered_call_goes_there_after_the_ring_time()
    {
        RingBob(out Text ringing);
        Assert.InRange(Bob.Expect("CANCEL", 21_000).At - ringing.At, 19_990, 20_050);
        Bob.Reply(ringing, 487);
        Text diverted = _voicemail.Expect("INVITE");

        Assert.Equal(Mailbox + 408, diverted.Uri);
        Assert.Contains("Reason=SIP%3Bcause%3D408", diverted["History-Info"]);
    }

    [Theory]
    [InlineData(488, 486, 486)]
    [InlineData(404, 480, 480)]
    [InlineData(500, 486, 486)]
    [InlineData(488, 487, 408)]
    public void One_device_that_cannot_take_the_call_does_not_keep_it_from_there(int unable, int other, int cause)
    {
        RingTwoDevices(unable, other);

        Assert.Equal(Mailbox + cause, _voicemail.Expect("INVITE").Uri);
    }

    [Theory]
    [InlineData(488, 404)]
    [InlineData(302, 486)]
    [InlineData(415, 486)]
    [InlineData(606, 487)]
    public void A_refusal_that_is_about_the_call_still_goes_to_the_caller(int first, int other) =>
        Assert.Equal((first, 0), (Alice.Final(RingTwoDevices(first, other)).Status, _voicemail.Rings));

    [Fact]
    public void A_call_to_an_unreachable_user_goes_there_at_once()
    {
        CallBob();

        Assert.Equal(Mailbox + 503, _voicemail.Expect("INVITE", limit: 10).Uri);
    }

    [Fact]
    public void If_it_fails_the_caller_hears_what_the_user_said()
    {
        Request invite = RingBob(out Text ringing);
        Bob.Reply(ringing, 486);
        _voicemail.Reply(_voicemail.Expect("INVITE"), 404);

        Assert.Equal(486, Alice.Final(invite).Status);
    }

    [Theory]
    [InlineData("CANCEL")]
    [InlineData("BYE")]
    public void A_caller_who_gave_up_is_not_sent_there(string method)
    {
        Request invite = RingBob(out Text ringing);
        AliceLine.Send(method == "BYE" ? Dialog.OfCaller(Alice, Alice.Expect(180, invite)).Request("BYE") : invite.HopByHop("CANCEL"));
        Bob.Reply(Bob.Expect(method), 200);
        Bob.Reply(ringing, 487);

        Assert.Equal((487, 0), (Alice.Final(invite).Status, _voicemail.Rings));
    }

    [Theory]
    [InlineData("INVITE", "sip:bob@example.com;gr=urn:uuid:1", 480)]
    [InlineData("MESSAGE", "sip:bob@example.com", 480)]
    [InlineData("INVITE", "sip:nobody@example.com", 404)]
    public void It_is_only_for_calls_to_a_user(string method, string uri, int status) => Assert.Equal(status, Alice.Final(Send(method, uri)).Status);

    [Theory]
    [InlineData("sip:bob@example.com", "<sip:bob@10.0.0.2:5060>;index=1.1.1;rc=1.1")]
    [InlineData("sip:sales@example.com", "<sip:bob@example.com>;index=1.1.0.1, <sip:bob@10.0.0.2:5060>;index=1.1.0.1.1;rc=1.1.0.1")]
    public void History_that_arrives_is_continued(string last, string added)
    {
        string received = $"<sip:first@far.example>;index=1, <{last}>;index=1.1;mp=1";
        RingBob(out Text ringing, $"History-Info: {received}");

        Assert.Equal([received, added], ringing.Lines("History-Info"));
    }

    [Fact]
    public void A_caller_who_did_not_ask_gets_no_history() => Assert.Null(Alice.Expect(180, RingBob(out _))["History-Info"]);

    private Request RingTwoDevices(int first, int other)
    {
        ScriptedPhone browser = Tier.Phone("bob");
        browser.Register(Tier.Edges[0]);
        Request invite = RingBob(out Text ringing);
        browser.Reply(browser.Expect("INVITE"), first);
        if (other == 487) Bob.Expect("CANCEL", 21_000);
        else World.Run(100);
        Bob.Reply(ringing, other);
        return invite;
    }

    private Request RingBob(out Text ringing, params string[] headers)
    {
        RegisterBob();
        Request invite = CallBob(headers);
        ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 180);
        return invite;
    }
}
