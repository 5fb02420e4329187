using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 5626 §5.1 to §5.3, and phones that get their own address wrong.</summary>
public sealed class EdgeRoutingTests : AliceAndBob
{
    public static MatrixTheoryData<Transport, Transport, bool> Pairs => new(Enum.GetValues<Transport>(), Enum.GetValues<Transport>(), [false, true]);

    [Theory]
    [MemberData(nameof(Pairs))]
    public void A_call_works_between_any_two_transports_and_families(Transport from, Transport to, bool calleeOnIPv6)
    {
        ScriptedPhone callee = calleeOnIPv6 ? Tier.Server("2001:db8::b0b", "bob") : Bob;
        if (calleeOnIPv6)
        {
            Tier.Edges[1].Host.Kill();
            Tier.StartEdge(1, "2001:db8::11");
        }

        Line line = callee.Register(Tier.Edges[1], 1, to);
        (_, Dialog dialog, Text invite) = Alice.Call(Alice.Connect(Tier.Edges[0].Host, from), callee);
        Request bye = line.Send(dialog.Request("BYE"));
        Text heard = Alice.Expect("BYE");
        Alice.Reply(heard, 200);

        Assert.StartsWith($"SIP/2.0/{to.ViaName} {Tier.Edges[1].Host.At(to)};", invite["Via"]);
        Assert.Equal((from, 200), (heard.Line.Flow.Transport, callee.Final(bye).Status));
    }

    [Fact]
    public void An_edge_that_is_not_the_first_hop_adds_a_path_without_ob()
    {
        Text ok = RegisterAs(Bob, Bob.Contact, "Via: SIP/2.0/UDP 10.9.9.9;branch=z9hG4bKinner");

        Assert.EndsWith(";lr>", ok["Path"]);
        Assert.Null(ok["Flow-Timer"]);
    }

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public void A_phone_without_outbound_is_reached_over_its_flow(Transport transport)
    {
        Line line = Bob.Connect(Tier.Edges[1].Host, transport);
        Text ok = Bob.Ask(line, Bob.NewRegister(line, regId: 0));
        Text invite = Alice.Call(AliceLine, Bob).Invite;

        Assert.Equal((null, null), (ok["Require"], ok["Flow-Timer"]));
        Assert.Equal((line, "sip:bob@10.0.0.2:5060"), (invite.Line, invite.Uri));
    }

    [Fact]
    public void A_forged_flow_token_gets_403()
    {
        Text refused = Alice.Ask(AliceLine, Alice.New("INVITE", Bob.Aor).Plus($"Route: <sip:{new string('A', 40)}@192.0.2.10;lr;ob>"));

        Assert.Equal("SIP/2.0 403 Bad Flow Token", refused.StartLine);
    }

    [Fact]
    public void The_token_of_a_flow_that_is_gone_gets_430()
    {
        Text ok = RegisterAs(Bob, Bob.Contact);
        ok.Line.Close();
        World.Run(10);

        Assert.Equal(430, Alice.Ask(Alice.Connect(Tier.Edges[1].Host), Alice.New("INVITE", Bob.Aor).Plus($"Route: {ok["Path"]}")).Status);
    }

    [Fact]
    public void A_stranger_who_holds_a_live_token_cannot_send_down_its_flow()
    {
        Request invite = Alice.New("INVITE", "sip:bob@10.0.0.2").Plus($"Route: {RegisterAs(Bob, Bob.Contact)["Path"]}") with { From = "<sip:x@elsewhere.example>;tag=1" };

        Assert.Equal(403, Alice.Ask(Alice.Connect(Tier.Edges[1].Host), invite).Status);
        Assert.Equal(0, Bob.Rings);
    }

    [Theory]
    [InlineData(";rport", ";rport=25060")]
    [InlineData(";rport=9;received=10.1.1.1", ";rport=25060")]
    [InlineData(";maddr=10.1.1.1", ";maddr=10.1.1.1")]
    public void The_response_takes_the_flow_whatever_the_via_says(string claimed, string stamped)
    {
        const string Via = "SIP/2.0/TLS 10.7.7.7:7777;branch=z9hG4bKlie";
        Line line = Bob.Connect(Tier.Edges[1].Host, Transport.Udp);
        Request register = Bob.NewRegister(line) with { Branch = "z9hG4bKlie" };
        line.Send(register.On(line).Replace($"{line.Via};branch=z9hG4bKlie;rport", Via + claimed, StringComparison.Ordinal));

        Assert.Equal($"{Via}{stamped};received={Bob.Host.PublicAddress.Host}", Assert.Single(Bob.Final(register).Values("Via")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_cancel_whose_via_changed_still_cancels(bool keepsBranch)
    {
        RegisterBob();
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 180);
        Request cancel = invite.HopByHop("CANCEL") with { Branch = keepsBranch ? invite.Branch : "z9hG4bKnew" };
        AliceLine.Send(cancel.On(AliceLine).Replace(AliceLine.Via, "SIP/2.0/TCP 198.51.100.1:50000", StringComparison.Ordinal));
        Bob.Reply(Bob.Expect("CANCEL"), 200);
        Bob.Reply(ringing, 487);

        Assert.Equal((200, 487), (Alice.Final(cancel).Status, Alice.Final(invite).Status));
    }

    [Theory]
    [InlineData(200)]
    [InlineData(487)]
    public void A_response_that_kept_only_the_top_via_still_reaches_the_caller_whole(int status)
    {
        RegisterBob();
        Request invite = CallBob();
        Text ringing = Bob.Expect("INVITE");
        string raw = ringing.Lines("Via").Skip(1).Aggregate(ringing.Raw, (text, via) => text.Replace($"Via: {via}\r\n", "", StringComparison.Ordinal));
        Bob.Reply(new Text(raw, ringing.Line), status);
        Text answer = Alice.Final(invite);

        Assert.Equal((status, Bob.Tag, Bob.Contact), (answer.Status, Text.Parameter(answer["To"], "tag"), answer["Contact"]));
        Assert.Single(answer.Values("Via"));
    }
}
