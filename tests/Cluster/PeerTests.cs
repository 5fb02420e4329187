using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Cluster;

public sealed class PeerTests : ClusterTest
{
    private const string Pbx = "registrar/pbx";

    [Fact]
    [SuppressMessage("Security", "CA5350", Justification = "coturn's logins are HMAC-SHA1.")]
    public async Task A_user_gets_a_TURN_login_and_calls_through_an_upstream_that_trusts_the_tier()
    {
        // A second Registrar plays the PBX, with a phone of its own.
        await UsersAsync("alice", "carol");
        await SecretAsync("turn", ("secret", "sesame"));
        await ApplyAsync($$"""
            apiVersion: edgetier.dev/v1alpha1
            kind: Registrar
            metadata: {name: pbx}
            spec:
              domains: [pbx.test]
              usersSecret: sip-users
              store: {ephemeral: true}
              listeners: [{transport: TCP, port: 5060}]
              expose: {mode: NodePort}
              trustedPeers: {{PrivateNetworks}}
            """);
        await ConditionsAsync(Pbx, "Ready=Serving");
        string pbx = await FieldAsync(Pbx, "{.status.addresses[0]}");
        await ApplyTierAsync(
            registrar: $"listeners: [{{transport: TCP, port: 5060}}], upstreams: [{{uri: '{pbx}'}}], trustedPeers: [{await FieldAsync("pod pbx-registrar-0", "{.status.podIP}")}/32], "
                + "turn: {uris: ['turn:turn.test:3478'], secret: turn},",
            edge: "replicas: 1,");
        Softphone carol = await Phones.RegisterAsync("carol", [pbx], domain: "pbx.test");
        Phones.Supported = ["edgetier.turn"];
        Softphone alice = await Phones.RegisterAsync("alice", Phones.Over("tcp", await SettledAsync()));

        const string Header = "TURN-Server:";
        JsonNode login = JsonNode.Parse(Phones.Registrations(alice)[0]!.ToString().Split("\r\n").Single(line => line.StartsWith(Header, StringComparison.Ordinal))[Header.Length..])!;
        Assert.Equal("turn:turn.test:3478", (string?)login["urls"]![0]);
        Assert.Equal(Convert.ToBase64String(HMACSHA1.HashData("sesame"u8, Encoding.UTF8.GetBytes((string)login["username"]!))), (string?)login["credential"]);

        await Phones.TalkAsync(alice, carol);
    }
}
