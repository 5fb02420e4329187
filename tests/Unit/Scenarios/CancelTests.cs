using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 3261 §9 and §16.10.</summary>
public sealed class CancelTests : AliceAndBob
{
    [Fact]
    public void A_cancel_waits_for_a_provisional_and_keeps_its_reason()
    {
        RegisterBob();
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        Assert.Equal(200, Alice.Ask(AliceLine, invite.HopByHop("CANCEL").Plus("Reason: Q.850;cause=16")).Status);
        World.Run(500);
        Assert.Equal(0, Bob.Count("CANCEL"));
        Bob.Reply(ringing, 100);
        Text cancel = Bob.Expect("CANCEL");
        Bob.Reply(ringing, 487);

        Assert.Equal((ringing.Uri, ringing["Via"], ringing["To"], "Q.850;cause=16"), (cancel.Uri, cancel["Via"], cancel["To"], cancel["Reason"]));
        Assert.Equal(487, Alice.Final(invite).Status);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(900)]
    public void A_200_that_crosses_the_cancel_reaches_the_caller(int delay)
    {
        RegisterBob();
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        AliceLine.Send(invite.HopByHop("CANCEL"));
        World.Run(delay);
        Bob.Reply(ringing, 200);
        AliceLine.Send(Dialog.OfCaller(Alice, Alice.Expect(200, invite)).Request("BYE"));

        Assert.Equal(invite.CallId, Bob.Expect("BYE")["Call-ID"]);
    }

    [Fact]
    public void A_cancel_after_the_answer_changes_nothing()
    {
        RegisterBob();
        Request invite = CallBob();
        Bob.Reply(Bob.Expect("INVITE"), 200);
        Alice.Expect(200, invite);

        Assert.Equal(200, Alice.Ask(AliceLine, invite.HopByHop("CANCEL")).Status);
        World.Run(100);
        Assert.Equal(0, Bob.Count("CANCEL"));
    }

    [Fact]
    public void A_call_cancelled_while_the_store_is_read_never_rings()
    {
        RegisterBob();
        Tier.StoreLatency = 100;
        Request invite = CallBob();
        AliceLine.Send(invite.HopByHop("CANCEL"));

        Assert.Equal(487, Alice.Final(invite).Status);
        World.Run(1_000);
        Assert.Equal(0, Bob.Rings);
    }

    [Fact]
    public void A_callee_that_ignores_the_cancel_cannot_keep_the_caller_waiting()
    {
        RegisterBob();
        Request invite = CallBob();
        Bob.Reply(Bob.Expect("INVITE"), 180);
        AliceLine.Send(invite.HopByHop("CANCEL"));

        Assert.Equal(487, Alice.Final(invite, 33_000).Status);
    }

    [Fact]
    public void A_cancel_of_nothing_gets_481() => Assert.Equal(481, Alice.Ask(AliceLine, Alice.New("CANCEL", Bob.Aor)).Status);
}
