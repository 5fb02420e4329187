using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>RFC 5630 §5.3: a proxy neither upgrades nor downgrades a request.</summary>
public sealed class SipsTests() : AliceAndBob(Tier.Usual with { Upstreams = [PeerUri.Parse("sip:10.1.0.1")] })
{
    [Theory]
    [InlineData("sips", "sips", Transport.Tls, "sips:bob@10.0.0.2", "sips:", ":5061;lr>")]
    [InlineData("sips", "sips", Transport.Wss, "sips:bob@10.0.0.2", "sips:", ":443;transport=ws;lr>")]
    [InlineData("sip", "sips", Transport.Tls, "sip:bob@10.0.0.2", "sip:", ":5061;transport=tls;lr>")]
    public void The_request_keeps_its_scheme(string dialled, string registered, Transport transport, string arrives, string routeStart, string routeEnd)
    {
        Bob.Contact = $"<{registered}:bob@10.0.0.2>";
        RegisterBob(transport);
        Dial($"{dialled}:bob@example.com");
        Text invite = Bob.Expect("INVITE");

        Assert.Equal(arrives, invite.Uri);
        Assert.Matches($"^<{routeStart}.*{routeEnd}$", invite["Record-Route"]);
    }

    [Theory]
    [InlineData("sips", Transport.Tcp)]
    [InlineData("sips", Transport.Ws)]
    [InlineData("sip", Transport.Tls)]
    public void A_sips_request_needs_a_secure_flow_and_a_sips_contact(string registered, Transport transport)
    {
        Bob.Contact = $"<{registered}:bob@10.0.0.2>";
        RegisterBob(transport);

        Assert.Equal(480, Alice.Final(Dial("sips:bob@example.com")).Status);
    }

    [Fact]
    public void A_sips_contact_gets_sips_gruus()
    {
        string listed = RegisterAs(Bob, "<sips:bob@10.0.0.2>;+sip.instance=\"<urn:uuid:1>\"", "Supported: gruu")["Contact"]!;

        Assert.Equal("sips:bob@example.com;gr=urn:uuid:1", Text.Parameter(listed, "pub-gruu"));
        Assert.StartsWith("sips:tgruu.", Text.Parameter(listed, "temp-gruu"));
    }

    [Fact]
    public void A_sips_request_is_not_sent_to_a_plain_upstream() => Assert.Equal(480, Alice.Final(Dial("sips:100@example.com")).Status);

    [Fact]
    public void A_sips_request_stays_one_at_voicemail()
    {
        var tier = new Tier(options: Tier.Usual with { Voicemail = "sip:vm@10.1.0.2;transport=tls" });
        ScriptedPhone voicemail = tier.Server("10.1.0.2"), alice = tier.Phone("alice");
        alice.SendWithLogin(alice.Connect(tier.Edges[0].Host, Transport.Tls), alice.New("INVITE", "sips:bob@example.com"));

        Assert.StartsWith("sips:vm@10.1.0.2", voicemail.Expect("INVITE").Uri);
    }

    private Request Dial(string uri) => Alice.SendWithLogin(Alice.Connect(Tier.Edges[0].Host, Transport.Tls), Alice.New("INVITE", uri));
}
