using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 3261 §16.6 and §16.7, and RFC 5393 §5.</summary>
public sealed class ForkingTests : AliceAndBob
{
    [Fact]
    public void The_first_answer_wins_and_the_others_are_told_why()
    {
        ScriptedPhone[] phones = Devices("1", "1");
        Request invite = CallBob();
        Text[] ringing = Ring(phones);
        phones[1].Reply(ringing[1], 200);

        Assert.Contains("cause=200", phones[0].Expect("CANCEL")["Reason"]);
        Assert.Equal(phones[1].Tag, Text.Parameter(Alice.Final(invite)["To"], "tag"));
        Assert.Equal(2, Alice.Received.Count(text => text.Status == 180));
    }

    [Fact]
    public void Two_answers_make_two_dialogs()
    {
        ScriptedPhone[] phones = Devices("1", "1");
        Request invite = CallBob();
        foreach ((ScriptedPhone phone, Text ringing) in phones.Zip(Ring(phones))) phone.Reply(ringing, 200);
        foreach (ScriptedPhone _ in phones) AliceLine.Send(Dialog.OfCaller(Alice, Alice.Expect(200, invite)).Request("BYE"));

        Assert.All(phones, phone => Assert.Equal(phone.Tag, Text.Parameter(phone.Expect("BYE")["To"], "tag")));
    }

    [Fact]
    public void Lower_q_values_ring_after_a_refusal_or_the_ring_time()
    {
        ScriptedPhone[] phones = Devices("0.1", "0.9", "0.5");
        CallBob();
        phones[1].Reply(Ring(phones[1])[0], 486);
        Text unanswered = Ring(phones[2])[0];
        Text cancel = phones[2].Expect("CANCEL", 31_000);
        Assert.Equal(0, phones[0].Rings);
        phones[2].Reply(unanswered, 487);

        Assert.InRange(phones[0].Expect("INVITE").At - unanswered.At, 29_990, 30_100);
        Assert.Contains("cause=408", cancel["Reason"]);
    }

    [Theory]
    [InlineData(486, 302, 302)]
    [InlineData(500, 404, 404)]
    [InlineData(486, 603, 603)]
    [InlineData(404, 415, 415)]
    [InlineData(486, 484, 484)]
    [InlineData(503, 503, 500)]
    [InlineData(482, 486, 486)]
    [InlineData(482, 500, 500)]
    [InlineData(430, 486, 486)]
    [InlineData(430, 430, 480)]
    public void The_caller_gets_the_best_refusal(int first, int second, int best)
    {
        ScriptedPhone[] phones = Devices("1", "1");
        Request invite = CallBob();
        Text[] ringing = Ring(phones);
        phones[0].Reply(ringing[0], first);
        phones[1].Reply(ringing[1], second);

        Assert.Equal(best, Alice.Final(invite).Status);
    }

    [Fact]
    public void Challenges_are_gathered_into_one_response()
    {
        ScriptedPhone[] phones = Devices("1", "1", "1");
        Request invite = CallBob();
        Text[] ringing = Ring(phones);
        phones[0].Reply(ringing[0], 401, "WWW-Authenticate: Digest realm=\"a\", nonce=\"1\"");
        phones[1].Reply(ringing[1], 407, "Proxy-Authenticate: Digest realm=\"b\", nonce=\"2\"");
        phones[2].Reply(ringing[2], 401, "WWW-Authenticate: Digest realm=\"c\", nonce=\"3\"");
        Text challenged = Alice.Final(invite);

        Assert.Equal(["a", "c", "b"], challenged.Lines("WWW-Authenticate").Concat(challenged.Lines("Proxy-Authenticate")).Select(line => Text.Parameter(line, "realm")));
    }

    [Fact]
    public void A_6xx_cancels_the_others_and_starts_no_more()
    {
        ScriptedPhone[] phones = Devices("1", "1", "0.5");
        Request invite = CallBob();
        Text[] ringing = Ring(phones[..2]);
        phones[0].Reply(ringing[0], 603);
        phones[1].Expect("CANCEL");
        phones[1].Reply(ringing[1], 487);

        Assert.Equal((603, 0), (Alice.Final(invite).Status, phones[2].Rings));
    }

    [Theory]
    [InlineData(null, "20")]
    [InlineData("1000", "20")]
    [InlineData("7", "2")]
    public void Max_breadth_is_shared_among_the_branches(string? breadth, string share)
    {
        ScriptedPhone[] phones = Devices("1", "1", "1");
        CallBob(breadth is null ? [] : [$"Max-Breadth: {breadth}"]);

        Assert.All(Ring(phones), ringing => Assert.Equal(share, ringing["Max-Breadth"]));
    }

    [Fact]
    public void Branches_beyond_max_breadth_wait_their_turn()
    {
        ScriptedPhone[] phones = Devices("1", "1");
        CallBob("Max-Breadth: 1");
        Text ringing = Ring(phones[1])[0];
        World.Run(1_000);
        Assert.Equal(0, phones[0].Rings);
        phones[1].Reply(ringing, 486);

        Assert.Equal("1", phones[0].Expect("INVITE")["Max-Breadth"]);
    }

    [Fact]
    public void A_forked_message_gets_one_200()
    {
        ScriptedPhone[] phones = Devices("1", "1");
        Send("MESSAGE", Bob.Aor);
        foreach (ScriptedPhone phone in phones) phone.Reply(phone.Expect("MESSAGE"), 200);
        World.Run(100);

        Assert.Single(Alice.Received, text => text is { Status: 200, Method: "MESSAGE" });
    }

    private static Text[] Ring(params ScriptedPhone[] phones) => Array.ConvertAll(phones, phone =>
    {
        Text invite = phone.Expect("INVITE");
        phone.Reply(invite, 180);
        return invite;
    });

    private ScriptedPhone[] Devices(params string[] qValues) => Array.ConvertAll(qValues, q =>
    {
        ScriptedPhone phone = Tier.Phone("bob");
        RegisterAs(phone, $"<sip:{phone.Tag}@10.0.0.2>;q={q}");
        return phone;
    });
}
