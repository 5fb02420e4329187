using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Nothing that a user writes makes the tier send to a private address.</summary>
public sealed class DestinationTests : AliceAndBob
{
    [Theory]
    [InlineData("10.66.0.1")]
    [InlineData("127.0.0.1:7000")]
    [InlineData("169.254.7.7;transport=tcp")]
    [InlineData("172.16.0.1")]
    [InlineData("192.168.0.1")]
    [InlineData("100.64.0.1")]
    [InlineData("0.0.0.0")]
    [InlineData("224.0.1.75")]
    [InlineData("[::1]")]
    [InlineData("[fd00::1]")]
    [InlineData("[fe80::1]")]
    [InlineData("[::ffff:10.66.0.1]")]
    [InlineData("[64:ff9b::a42:1]")]
    [InlineData("[2002:a42:1::]")]
    [InlineData("inside.example")]
    public void A_request_uri_that_leads_inside_gets_403(string host)
    {
        World.Dns["inside.example"] = [new ServerAddress(Transport.Udp, Endpoint.Parse("10.66.0.1:5060"))];

        Assert.Equal(403, Alice.Final(Send("INVITE", $"sip:x@{host}")).Status);
        AssertSentOnlyTo();
    }

    [Fact]
    public void Another_domain_is_tried_at_its_public_addresses_in_turn()
    {
        ScriptedPhone first = Tier.Server("203.0.113.1"), second = Tier.Server("203.0.113.2");
        World.Dns["far.example"] = [.. ((string[])["10.66.0.1", "203.0.113.1", "203.0.113.2"]).Select(host => new ServerAddress(Transport.Udp, Endpoint.Parse($"{host}:5060")))];
        Send("INVITE", "sip:x@far.example;maddr=10.66.0.1", "Route: <sip:192.0.2.10;lr>, <sip:10.66.0.1;lr>");
        first.Reply(first.Expect("INVITE"), 503);
        Assert.Null(second.Expect("INVITE")["Route"]);
        Send("MESSAGE", "sip:x@far.example");
        second.Expect("MESSAGE", limit: 10);

        Assert.Equal(404, Alice.Final(Send("INVITE", "sip:x@nowhere.example")).Status);
        AssertSentOnlyTo(first, second);
    }

    [Theory]
    [InlineData(false, Transport.Udp)]
    [InlineData(true, Transport.Udp)]
    [InlineData(true, Transport.Tcp)]
    public void Contact_path_route_and_via_steer_nothing_even_after_the_flow_is_gone(bool direct, Transport transport)
    {
        const string Inside = "<sip:10.66.0.1;lr;ob>", Via = "Via: SIP/2.0/UDP 10.66.0.2;branch=z9hG4bKx;received=10.66.0.3;maddr=10.66.0.4";
        Bob.Contact = "<sip:bob@10.66.0.5;maddr=10.66.0.6>";
        Line line = Bob.Connect(direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host, transport);
        Assert.Equal(200, Bob.Ask(line, Bob.NewRegister(line).Plus($"Path: {Inside}", Via)).Status);
        Request invite = CallBob($"Route: {Inside}, {Inside}", $"Record-Route: {Inside}", Via);
        Text ringing = Bob.Expect("INVITE");
        Bob.Reply(ringing, 200);
        var dialog = Dialog.OfCaller(Alice, Alice.Expect(200, invite));
        dialog.Routes.RemoveAt(0);
        line.Send(Dialog.OfCallee(Bob, ringing).Request("INFO") with { Uri = "sip:10.66.0.7" });
        Alice.Expect("INFO");
        Bob.Host.Kill();

        Assert.Equal(480, Alice.Ask(AliceLine, dialog.Request("INVITE").Plus($"Route: {Inside}"), limit: 45_000).Status);
        AssertSentOnlyTo(Bob);
    }

    private void AssertSentOnlyTo(params ScriptedPhone[] peers) => Assert.All(
        World.Destinations.Where(sent => sent.From.Address.Host.StartsWith("192.0.2.", StringComparison.Ordinal)),
        sent => Assert.Contains(peers, peer => peer.Host.PublicAddress.HasAddressOf(sent.To)));
}
