using System.Text;
using CsCheck;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Dialogs;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Link.Tokens;

/// <summary>Tokens of format 1, under a key of the bytes 0 to 31. Phones hold such tokens through every upgrade, so these never change.</summary>
public sealed class TokenFormatTests
{
    private const string ConnectionToken = "AQcCBmVkZ2UtMAG42sW0AAECJJ8EiFOiDz2MPA";
    private const string UdpToken = "AQcABmVkZ2UtMRPEYeTGM2QHIcc58pKLvzlaVg";
    private const string Nonce = "et.AQdw29iA9bNWRN8qYXtQbCdG7Sw";
    private const string Dialog = "d.AQeHW7w-8cC3nA1Ae-H_jM4YTkMR31oR6q8j9hmeQC7Qbt1S6ix2b7XRhdhriOYQ4EFiQXMRYFI48h0M-6IdzOGE8Ptg5Hn04yYhHapUppQyd_lfJTVrltApL-7ToKP28nq4iPwO-8waGJxiBYe3SFXOgN93KQ";
    private const string Gruu = "tgruu.AQeqfuZ3czFZmnu_CwIrlmQj4NDQRPVYLFv-acoc2A2qW9jRycnauhuuiLvpGfLuBR_EufLqVf93E6t9-8bQdx6qMEbqWQ";

    private static readonly FlowId Connection = FlowId.From([2, 6, .. "edge-0"u8, 0x01, 0xB8, 0xDA, 0xC5, 0xB4, 0x00, 1, 2])!.Value;
    private static readonly FlowId Udp = FlowId.From([0, 6, .. "edge-1"u8, 0x13, 0xC4, 0x61, 0xE4, 198, 51, 100, 7])!.Value;

    private readonly TokenKeys _keys = new(new KeyRing(1, 7, [new TierKey(7, [.. Enumerable.Range(0, 32).Select(n => (byte)n)], DateTimeOffset.UnixEpoch)]));
    private readonly Host _host = new(new World(), "192.0.2.1");

    [Fact]
    public void A_flow_token_opens()
    {
        FlowId connection = FlowToken.Read(_keys, Bytes(ConnectionToken))!.Value, udp = FlowToken.Read(_keys, Bytes(UdpToken))!.Value;

        Assert.Equal(("edge-0/tls/258", 1_893_456_000_000), (connection.ToString(), connection.Boot));
        Assert.Equal(("edge-1/udp/198.51.100.7:25060", 5060), (udp.ToString(), udp.LocalPort));
    }

    [Fact]
    public void A_nonce_opens_on_its_flow_alone() => Assert.Equal((true, null), (IsFresh(Nonce, Udp), IsFresh(Nonce, Connection)));

    [Fact]
    public void A_dialog_token_opens_for_its_call_alone()
    {
        var caller = new Party { Flow = Connection, Aor = "alice@example.com", Device = Devices.Number(null, new SipUri("sip:a@h"u8)) };
        var callee = new Party { Peer = new PeerAddress(Transport.Tls, Endpoint.Parse("[2001:db8::5]:5061"), "pbx.example.com"), IsTrusted = true };

        Assert.Equal(new DialogToken(DialogToken.HashOf("tag"u8), 1_893_456_000, caller, callee), DialogToken.Read(_keys, Bytes(Dialog), "call"u8));
        Assert.Null(DialogToken.Read(_keys, Bytes(Dialog), "other"u8));
    }

    [Fact]
    public void A_temporary_gruu_opens_in_its_domain_alone()
    {
        Assert.Equal(new GruuName("bob@example.com", Devices.Number("urn:uuid:1", default), 42), ReadGruu(Gruu, "example.com"));
        Assert.Null(ReadGruu(Gruu, "example.net"));
    }

    [Theory]
    [InlineData(ConnectionToken, "")]
    [InlineData(UdpToken, "")]
    [InlineData(Nonce, "et.")]
    [InlineData(Dialog, "d.")]
    [InlineData(Gruu, "tgruu.")]
    public void Any_change_is_refused_and_no_kind_passes_for_another(string token, string prefix)
    {
        string body = token[prefix.Length..];
        Assert.Equal(1, KindsThatOpen(body));
        foreach ((int place, int removed, string piece) in Gen.Select(Gen.Int[0, body.Length], Gen.Int[0, 2], Gen.String[Gen.Char["ABQgw09-_+/= "], 0, 2]).Draw(1_000))
        {
            string changed = body[..place] + piece + body[Math.Min(place + removed, body.Length)..];
            if (changed != body) Assert.Equal(0, KindsThatOpen(changed));
        }

        for (int length = 0; length < body.Length; length++) Assert.Equal(0, KindsThatOpen(body[..length]));
    }

    private static byte[] Bytes(string text) => Encoding.ASCII.GetBytes(text);

    private int KindsThatOpen(string body) => ((object?[])
    [
        FlowToken.Read(_keys, Bytes(body)), IsFresh($"et.{body}", Udp), DialogToken.Read(_keys, Bytes($"d.{body}"), "call"u8), ReadGruu($"tgruu.{body}", "example.com"),
    ]).Count(opened => opened is not null);

    private bool? IsFresh(string nonce, FlowId flow) => _host.Do(() => new Nonces(_host.Loop, _keys).IsFresh(Bytes(nonce), flow));

    private GruuName? ReadGruu(string user, string domain) => GruuName.Read(new SipUri(Bytes($"sip:{user}@{domain};gr")), domain, _keys);
}
