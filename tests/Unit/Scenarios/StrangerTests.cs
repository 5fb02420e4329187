using System.Net;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>Who may call whom without a login.</summary>
public sealed class StrangerTests
{
    private const string Trusted = "203.0.113.5", Unknown = "203.0.113.66";

    [Theory]
    [InlineData(false, Unknown, "x@elsewhere.example", "bob@example.com", 403)]
    [InlineData(false, Unknown, "anonymous@anonymous.invalid", "bob@example.com", 407)]
    [InlineData(false, Unknown, "alice@example.com", "bob@example.com", 407)]
    [InlineData(true, Unknown, "x@elsewhere.example", "bob@example.com", 200)]
    [InlineData(true, Unknown, "anonymous@anonymous.invalid", "bob@example.com", 200)]
    [InlineData(true, Unknown, "alice@EXAMPLE.com.", "bob@example.com", 407)]
    [InlineData(true, Unknown, "x@elsewhere.example", "5551234@example.com", 404)]
    [InlineData(true, Unknown, "x@elsewhere.example", "x@203.0.113.9", 403)]
    [InlineData(true, Unknown, "anonymous@anonymous.invalid", "x@203.0.113.9", 407)]
    [InlineData(false, Trusted, "x@elsewhere.example", "bob@example.com", 200)]
    [InlineData(false, Trusted, "alice@example.com", "bob@192.0.2.50", 200)]
    [InlineData(false, Trusted, "x@elsewhere.example", "carol@example.com", 480)]
    [InlineData(false, Trusted, "x@elsewhere.example", "5551234@example.com", 404)]
    [InlineData(false, Trusted, "x@elsewhere.example", "x@elsewhere.example", 403)]
    public void Nobody_is_relayed_without_a_login(bool allowAnonymous, string source, string from, string to, int status)
    {
        var tier = new Tier(options: Tier.Usual with
        {
            AllowAnonymous = allowAnonymous,
            TrustedPeers = [IPNetwork.Parse($"{Trusted}/32")],
            Upstreams = [PeerUri.Parse("sip:203.0.113.9")],
        });
        ScriptedPhone caller = tier.Server(source), upstream = tier.Server("203.0.113.9");
        tier.Phone("bob").Register(tier.Edges[1]);

        foreach (Host door in (Host[])[tier.Edges[0].Host, tier.Registrars[0].Host])
            Assert.Equal(status, caller.Final(caller.Connect(door, Transport.Udp).Send(caller.New("OPTIONS", $"sip:{to}") with { From = $"<sip:{from}>;tag=1" })).Status);
        Assert.DoesNotContain(upstream.Received, text => text["From"]!.EndsWith(";tag=1", StringComparison.Ordinal));
    }
}
