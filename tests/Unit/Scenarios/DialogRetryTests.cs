using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Where a request in a dialog goes once the way in its token has failed.</summary>
public sealed class DialogRetryTests() : AliceAndBob(Tier.Usual with { TrustedPeers = Only("10.1.0.1") })
{
    [Fact]
    public void Another_phones_481_does_not_end_the_call_and_is_not_remembered()
    {
        (Dialog caller, ScriptedPhone desk, Line deskLine) = CallAndLoseBob();
        desk.Ask(deskLine, desk.NewRegister(deskLine, regId: 0));

        Request info = AliceLine.Send(caller.Request("INFO"));
        desk.Reply(desk.Expect("INFO"), 481);
        World.Run(2_000);
        BobReturns();
        Bob.Reply(Bob.Expect("INFO", limit: 200), 200);
        Assert.Equal(200, Alice.Final(info).Status);

        AliceLine.Send(caller.Request("BYE"));
        Bob.Expect("BYE", limit: 50);
        Assert.Equal((1, 0), (desk.Count("INFO"), desk.Count("BYE")));
    }

    [Fact]
    public void A_new_contact_is_tried_before_one_that_was_only_refreshed()
    {
        (Dialog caller, ScriptedPhone desk, Line deskLine) = CallAndLoseBob();
        BobReturns();
        desk.Ask(deskLine, desk.NewRegister(deskLine, regId: 0));

        AliceLine.Send(caller.Request("BYE"));

        Bob.Expect("BYE", limit: 50);
        Assert.Equal(0, desk.Count("BYE"));
    }

    [Fact]
    public void A_481_from_whoever_has_the_old_udp_address_now_does_not_end_the_call()
    {
        Line old = RegisterBob(Transport.Udp);
        Dialog caller = Alice.Call(AliceLine, Bob).Caller;
        Line current = Bob.Register(Tier.Edges[0], transport: Transport.Udp);

        Request bye = AliceLine.Send(caller.Request("BYE"));
        Text astray = Bob.Expect("BYE");
        Bob.Reply(astray, 481);
        Text arrived = Bob.Expect("BYE", limit: 50);
        Bob.Reply(arrived, 200);

        Assert.Equal((old, current, 200), (astray.Line, arrived.Line, Alice.Final(bye).Status));
    }

    [Fact]
    public void Nor_does_it_while_the_new_address_is_slow_to_answer()
    {
        Line old = RegisterBob(Transport.Udp);
        (Dialog caller, Dialog callee, _) = Alice.Call(AliceLine, Bob);
        Line current = Bob.Register(Tier.Edges[0], transport: Transport.Udp);
        Bob.Ask(current, callee.Request("OPTIONS"));

        Request bye = AliceLine.Send(caller.Request("BYE"));
        Text slow = Bob.Expect("BYE");
        Bob.Reply(Bob.Expect(text => text.Method == "BYE" && text.Line == old, "the copy to the old address"), 481);
        World.Run(500);
        Bob.Reply(slow, 200);

        Assert.Equal((current, 200), (slow.Line, Alice.Final(bye).Status));
    }

    [Theory]
    [InlineData(Transport.Tcp, 0)]
    [InlineData(Transport.Udp, 0)]
    [InlineData(Transport.Udp, 1)]
    public void The_devices_own_481_is_its_answer(Transport transport, int regId)
    {
        if (regId > 0) Bob.Register(Tier.Edges[0], regId: 2);
        RegisterBob(transport, regId);
        Request bye = AliceLine.Send(Alice.Call(AliceLine, Bob).Caller.Request("BYE"));

        Bob.Reply(Bob.Expect("BYE"), 481, "Warning: 399 bob \"Restarted\"");

        Text answer = Alice.Final(bye, limit: 50);
        Assert.Equal((481, "399 bob \"Restarted\""), (answer.Status, answer["Warning"]));
    }

    [Theory]
    [InlineData(true, 200)]
    [InlineData(false, 480)]
    public void A_trunk_whose_connection_is_reset_is_dialled_again(bool isListening, int status)
    {
        ScriptedPhone trunk = Tier.Server("10.1.0.1");
        Line line = trunk.Connect(Tier.Registrars[0].Host);
        Request invite = trunk.New("INVITE", Alice.Aor);
        line.Send(invite.On(line).Replace(line.Via, "SIP/2.0/TCP 10.1.0.1:5060", StringComparison.Ordinal));
        Text ringing = Alice.Expect("INVITE");
        Alice.Reply(ringing, 200);
        trunk.Final(invite);
        if (!isListening) trunk.Host.StopAccepting();

        Request bye = AliceLine.Send(Dialog.OfCallee(Alice, ringing).Request("BYE"));
        trunk.Expect("BYE").Line.Close();
        if (isListening) trunk.Reply(trunk.Expect("BYE", limit: 50), 200);

        Assert.Equal(status, Alice.Final(bye, limit: 50).Status);
    }

    [Fact]
    public void A_udp_phone_that_registers_again_from_the_same_address_is_tried_again()
    {
        Line line = RegisterBob(Transport.Udp);
        Dialog caller = Alice.Call(AliceLine, Bob).Caller;
        Bob.Host.RefusesDatagrams = true;
        Request bye = AliceLine.Send(caller.Request("BYE"));
        World.Run(1_000);

        Bob.Host.RefusesDatagrams = false;
        Bob.Ask(line, Bob.NewRegister(line));
        Bob.Reply(Bob.Expect("BYE", limit: 200), 200);

        Assert.Equal(200, Alice.Final(bye).Status);
    }

    /// <summary>Neither of Bob's phones has an instance id.</summary>
    private (Dialog Caller, ScriptedPhone Desk, Line DeskLine) CallAndLoseBob()
    {
        ScriptedPhone desk = Tier.Phone("bob");
        desk.Contact = "<sip:bob@10.0.0.2:5062>";
        Line deskLine = desk.Register(Tier.Edges[0], regId: 0), line = RegisterBob(regId: 0);
        World.Run(2_000);
        Dialog caller = Alice.Call(AliceLine, Bob).Caller;
        line.Close();
        World.Run(100);
        return (caller, desk, deskLine);
    }

    private void BobReturns()
    {
        Bob.Contact = "<sip:bob@10.0.0.2:49152>";
        RegisterBob(regId: 0);
    }
}
