using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 3261 §16.3, §16.4 and §16.6, RFC 5658, and RFC 5393 §4.</summary>
public sealed class ProxyingTests() : AliceAndBob(Tier.Usual with { TrustedPeers = Only("203.0.113.5") })
{
    [Theory]
    [InlineData("MESSAGE", false)]
    [InlineData("OPTIONS", false)]
    [InlineData("PUBLISH", false)]
    [InlineData("SUBSCRIBE", true)]
    [InlineData("REFER", true)]
    [InlineData("NOTIFY", true)]
    [InlineData("FROBNICATE", true)]
    public void Any_method_is_proxied_and_record_routed_if_it_may_make_a_dialog(string method, bool recordRouted)
    {
        Bob.AnswersOptions = null;
        RegisterBob();
        Request sent = Send(method, Bob.Aor, "Require: anything");
        Text arrived = Bob.Expect(method);
        Bob.Reply(arrived, 202);

        Assert.Equal((recordRouted ? 3 : 0, 4, "67"), (arrived.Values("Record-Route").Count, arrived.Values("Via").Count, arrived["Max-Forwards"]));
        Assert.Equal(202, Alice.Final(sent).Status);
    }

    [Theory]
    [InlineData("PRACK")]
    [InlineData("UPDATE")]
    [InlineData("INFO")]
    [InlineData("REFER")]
    [InlineData("NOTIFY")]
    [InlineData("FROBNICATE")]
    public void Any_method_goes_both_ways_in_an_early_dialog(string method)
    {
        Line line = RegisterBob();
        Request invite = CallBob("Supported: 100rel");
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 183, "Require: 100rel", "RSeq: 1");
        Request there = AliceLine.Send(Dialog.OfCaller(Alice, Alice.Expect(183, invite)).Request(method));
        Request back = line.Send(Dialog.OfCallee(Bob, ringing).Request(method));
        Bob.Reply(Bob.Expect(method), 200);
        Alice.Reply(Alice.Expect(method), 200);

        Assert.Equal((200, 200), (Alice.Final(there).Status, Bob.Final(back).Status));
    }

    [Theory]
    [InlineData(400, "CSeq: 1 MESSAGE", "CSeq: 1 INVITE")]
    [InlineData(400, "Max-Forwards: 70", "Max-Forwards: many")]
    [InlineData(400, "Contact:", "Route: <sip:")]
    [InlineData(400, "Contact:", "no colon here\r\nContact:")]
    [InlineData(400, "To: <sip:bob@example.com>", "To: <sip:bob@example.com>=x")]
    [InlineData(416, "MESSAGE sip:", "MESSAGE im:")]
    [InlineData(420, "Contact:", "Proxy-Require: one, path, two\r\nContact:")]
    [InlineData(440, "Contact:", "Max-Breadth: 0\r\nContact:")]
    [InlineData(483, "Max-Forwards: 70", "Max-Forwards: 0")]
    [InlineData(483, "Max-Forwards: 70", "Max-Forwards: 1")]
    [InlineData(505, " SIP/2.0\r\n", " SIP/3.0\r\n")]
    public void A_bad_request_gets_its_status_and_the_flow_goes_on(int status, string good, string bad)
    {
        AliceLine.Send(Alice.New("MESSAGE", Bob.Aor).On(AliceLine).Replace(good, bad, StringComparison.Ordinal));
        Text refused = Alice.Expect(text => text.Status >= 200, "a refusal");

        Assert.Equal((status, status == 420 ? "one, two" : null), (refused.Status, refused["Unsupported"]));
        Assert.Equal(200, Alice.Ask(AliceLine, Alice.NewRegister(AliceLine)).Status);
    }

    [Theory]
    [InlineData(247, 200)]
    [InlineData(248, 513)]
    public void The_header_limit_is_for_what_arrives_and_not_for_what_the_tier_adds(int extra, int status)
    {
        RegisterBob();

        Assert.Equal(status, Alice.Final(Send("OPTIONS", Bob.Aor, [.. Enumerable.Repeat("X: y", extra)])).Status);
    }

    [Theory]
    [InlineData(Transport.Udp, 20_000, 200)]
    [InlineData(Transport.Udp, 64_500, 513)]
    [InlineData(Transport.Tcp, 64_500, 200)]
    public void A_flow_is_used_at_any_size_that_it_can_carry(Transport transport, int size, int status)
    {
        RegisterBob(transport);

        Assert.Equal(status, Alice.Ask(AliceLine, Alice.New("OPTIONS", Bob.Aor) with { Body = new string('x', size) }).Status);
    }

    [Fact]
    public void A_request_from_a_strict_router_reaches_its_real_target()
    {
        RegisterBob();
        Dialog dialog = Alice.Call(AliceLine, Bob).Caller;
        AliceLine.Send(dialog.Request("BYE") with { Uri = Text.UriOf(dialog.Routes[0]), Headers = [$"Route: {string.Join(", ", dialog.Routes[1..])}", $"Route: {Bob.Contact}"] });
        Text bye = Bob.Expect("BYE");

        Assert.Equal((Text.UriOf(Bob.Contact), null), (bye.Uri, bye["Route"]));
    }

    [Theory]
    [InlineData("<sip:203.0.113.5;lr>", "sip:pbx@203.0.113.5:5060", "<sip:203.0.113.5;lr>")]
    [InlineData("<sip:203.0.113.5>", "sip:203.0.113.5", "<sip:pbx@203.0.113.5:5060>")]
    public void A_request_to_a_loose_or_strict_router_has_the_form_that_it_expects(string recorded, string uri, string route)
    {
        Line line = RegisterBob();
        ScriptedPhone pbx = Tier.Server("203.0.113.5");
        pbx.Connect(Tier.Registrars[0].Host, Transport.Udp).Send(pbx.New("INVITE", Bob.Aor).Plus($"Record-Route: {recorded}"));
        line.Send(Dialog.OfCallee(Bob, Bob.Expect("INVITE")).Request("UPDATE"));
        Text update = pbx.Expect("UPDATE");

        Assert.Equal((uri, route), (update.Uri, Assert.Single(update.Values("Route"))));
    }

    [Fact]
    public void The_registrar_record_routes_twice_between_two_transports()
    {
        Line line = Bob.Connect(Tier.Registrars[0].Host, Transport.Tls), udp = Alice.Connect(Tier.Registrars[0].Host, Transport.Udp);
        Bob.Ask(line, Bob.NewRegister(line));
        Dialog dialog = Alice.Call(udp, Bob).Callee;
        line.Send(dialog.Request("BYE"));

        Assert.Equal(["192.0.2.50:5061;transport=tls;lr>", "192.0.2.50:5060;lr>"], dialog.Routes.Select(route => route.Split('@')[1]));
        Assert.Null(Alice.Expect("BYE")["Route"]);
    }

    [Theory]
    [InlineData("sip:bob@example.com", 482)]
    [InlineData("sip:carol@example.com", 480)]
    public void A_request_that_comes_back_has_looped_unless_its_target_changed(string uri, int status)
    {
        RegisterBob();
        ScriptedPhone pbx = Tier.Server("203.0.113.5");
        Request invite = CallBob();
        Request again = invite with { Uri = uri, Branch = "z9hG4bKagain", Headers = [.. Bob.Expect("INVITE").Values("Via").Select(via => $"Via: {via}")] };

        Assert.Equal(status, pbx.Ask(pbx.Connect(Tier.Registrars[0].Host, Transport.Udp), again).Status);
    }
}
