using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 6665 §4.4.1: the subscriber's route set comes from the first NOTIFY, and not from the SUBSCRIBE.</summary>
public sealed class SubscriptionTests : AliceAndBob
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    public void A_refresh_arrives_though_that_notify_took_a_flow_that_has_since_closed(bool subscribedDirectly, bool notifiedDirectly)
    {
        Line registered = Bob.Connect(subscribedDirectly ? Tier.Registrars[0].Host : Tier.Edges[1].Host);
        Bob.Ask(registered, Bob.NewRegister(registered));
        Request subscribe = Send("SUBSCRIBE", Bob.Aor, "Event: presence");
        Text arrived = Bob.Expect("SUBSCRIBE");
        Bob.Reply(arrived, 200);
        Line passing = Bob.Connect(notifiedDirectly ? Tier.Registrars[0].Host : Tier.Edges[0].Host);
        Dialog bobs = Dialog.OfCallee(Bob, arrived);
        if (notifiedDirectly) bobs.Routes.RemoveAll(route => !route.Contains("sip:d.", StringComparison.Ordinal));
        else bobs.Routes.Insert(0, "<sip:192.0.2.10;lr>");
        passing.Send(bobs.Request("NOTIFY"));
        Text notify = Alice.Expect("NOTIFY");
        Alice.Reply(notify, 200);
        passing.Close();
        World.Run(100);

        AliceLine.Send(new Dialog(Alice, notify, notify["To"]!, notify["From"]!, notify.Values("Record-Route"), subscribe.CSeq).Request("SUBSCRIBE"));

        Text refresh = Bob.Expect("SUBSCRIBE");
        Assert.Equal((registered, null), (refresh.Line, refresh["Route"]));
    }
}
