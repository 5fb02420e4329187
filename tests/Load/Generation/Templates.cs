using EdgeTier.Sip.Digest;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>The parts that the generator's messages share. Phones give a private address, as they do behind NAT.</summary>
internal static class Templates
{
    private static ReadOnlySpan<byte> Sdp =>
        "v=0\r\no=- 1 1 IN IP4 192.168.1.20\r\ns=-\r\nc=IN IP4 192.168.1.20\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0 8 101\r\na=rtpmap:0 PCMU/8000\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:101 telephone-event/8000\r\n"u8;

    public static string NameOf(int user) => $"u{user}";

    public static SipWriter Via(this SipWriter message, Flow flow, long branch) => message
        .Write(flow.Transport switch { Transport.Udp => "Via: SIP/2.0/UDP"u8, Transport.Tcp => "Via: SIP/2.0/TCP"u8, _ => "Via: SIP/2.0/TLS"u8 })
        .Write($" 192.168.1.20:5060;rport;branch=z9hG4bK{branch}\r\nMax-Forwards: 70\r\n");

    /// <summary>Leaves the line open, for parameters.</summary>
    public static SipWriter Contact(this SipWriter message, Flow flow, long user) =>
        message.Write($"Contact: <sip:u{user}@192.168.1.20:5060;transport={flow.Transport.UriName};ob>");

    public static SipWriter FinishWithSdp(this SipWriter message) => message.Write("Content-Type: application/sdp\r\n"u8).Finish(Sdp);

    /// <summary>Answers the challenge in a 401 or a 407.</summary>
    public static SipWriter Credentials(this SipWriter message, SipMessage challenge, int user, ReadOnlySpan<byte> uri)
    {
        bool isProxy = challenge.Status == 407;
        using SipWriter name = SipWriter.Rent().Write($"u{user}");
        var asked = new DigestFields(challenge[isProxy ? HeaderName.ProxyAuthenticate : HeaderName.WwwAuthenticate]);
        DigestFields fields = asked with { Username = name.Written, Uri = uri, Qop = "auth"u8, NonceCount = "00000001"u8, ClientNonce = "0a4f113b"u8 };
        ReadOnlySpan<byte> ha1 = DigestHash.Ha1(fields, Tier.PasswordOf(NameOf(user)), stackalloc byte[DigestHash.MaxLength]);
        ReadOnlySpan<byte> response = DigestHash.Response(fields, ha1, challenge.MethodText, stackalloc byte[DigestHash.MaxLength]);
        return message
            .Write(isProxy ? "Proxy-Authorization"u8 : "Authorization"u8)
            .Write($": Digest username=\"{fields.Username}\", realm=\"{fields.Realm}\", nonce=\"{fields.Nonce}\", uri=\"{uri}\", response=\"{response}\"")
            .Write(", algorithm=MD5, qop=auth, nc=00000001, cnonce=\"0a4f113b\"\r\n"u8);
    }
}
