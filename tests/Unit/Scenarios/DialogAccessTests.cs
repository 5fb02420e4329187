using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>A dialog's token lets its two parties reach each other, and nobody else.</summary>
public sealed class DialogAccessTests : AliceAndBob
{
    private readonly ScriptedPhone _carol;
    private readonly Line _carolLine;
    private readonly Line _bobLine;
    private readonly Dialog _alices;
    private readonly Dialog _bobs;

    public DialogAccessTests()
    {
        _bobLine = RegisterBob();
        _carol = Tier.Phone("carol");
        _carolLine = _carol.Register(Tier.Edges[1]);
        (_alices, _bobs, _) = Alice.Call(AliceLine, Bob);
    }

    [Fact]
    public void A_to_tag_alone_opens_nothing()
    {
        AliceLine.Send(_alices.Request("ACK").Without("Route"));

        Assert.Equal(403, Alice.Ask(AliceLine, _alices.Request("INVITE").Without("Route")).Status);
        Assert.Equal((1, 1), (Bob.Count("INVITE"), Bob.Count("ACK")));
    }

    [Fact]
    public void The_token_of_another_call_is_refused()
    {
        Assert.Equal(403, Alice.Ask(AliceLine, _alices.Request("BYE") with { CallId = "another" }).Status);
        Assert.Equal(403, Alice.Ask(AliceLine, _alices.Request("BYE") with { From = $"<{Alice.Aor}>;tag=another" }).Status);
    }

    [Fact]
    public void A_route_swapped_for_the_flow_token_of_another_user_reaches_nobody()
    {
        _alices.Routes[^1] = _carol.Ask(_carolLine, _carol.NewRegister(_carolLine))["Path"]!;
        AliceLine.Send(_alices.Request("ACK"));

        Assert.Equal(403, Alice.Ask(AliceLine, _alices.Request("INVITE")).Status);
        Assert.DoesNotContain(_carol.Received, text => text.Status == 0);
    }

    [Fact]
    public void A_call_that_copies_the_identifiers_of_another_does_not_draw_its_requests()
    {
        Request original = _alices.Request("INFO");
        Request copy = _carol.SendWithLogin(_carolLine, _carol.New("INVITE", Bob.Aor) with
        {
            CallId = original.CallId,
            From = $"<{_carol.Aor}>;tag={Text.Parameter(original.From, "tag")}",
        });
        Bob.Reply(Bob.Expect("INVITE"), 200);
        _carol.Connect(Tier.Edges[1].Host).Send(Dialog.OfCaller(_carol, _carol.Expect(200, copy)).Request("INFO"));
        Bob.Reply(Bob.Expect("INFO"), 200);
        _bobLine.Send(_bobs.Request("BYE"));

        Assert.Same(AliceLine, Alice.Expect("BYE", limit: 100).Line);
    }
}
