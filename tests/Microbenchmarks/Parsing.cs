using System.Text;
using BenchmarkDotNet.Attributes;
using EdgeTier.Sip.Digest;
using EdgeTier.Sip.Messages;

namespace EdgeTier.Tests.Microbenchmarks;

/// <summary>What every hop does to a REGISTER that carries credentials.</summary>
public class Parsing
{
    private readonly byte[] _bytes = Encoding.ASCII.GetBytes("""
        REGISTER sip:example.com SIP/2.0
        Via: SIP/2.0/UDP 192.168.1.20:5060;rport;branch=z9hG4bK776asdhds
        Max-Forwards: 70
        From: "Alice" <sip:alice@example.com>;tag=456248
        To: "Alice" <sip:alice@example.com>
        Call-ID: 843817637684230@998sdasdh09
        CSeq: 1826 REGISTER
        Contact: <sip:alice@192.168.1.20:5060;ob>;reg-id=1;+sip.instance="<urn:uuid:00000000-0000-4000-8000-000000000001>"
        Supported: path, outbound
        Authorization: Digest username="alice", realm="example.com", nonce="et.AQFnZmFrZW5vbmNlZm9yc2l6ZQ", uri="sip:example.com", response="6629fae49393a05397450978507c4ef1", algorithm=MD5, qop=auth, nc=00000001, cnonce="0a4f113b"
        Expires: 3600
        Content-Length: 0


        """.ReplaceLineEndings("\r\n"));

    private readonly SipMessage _message;

    public Parsing() => _message = SipMessage.Parse(_bytes)!;

    [Benchmark]
    public SipMessage? Parse() => SipMessage.Parse(_bytes);

    [Benchmark]
    public Defect CheckSyntax() => RequestSyntax.Check(_message);

    [Benchmark]
    public int AddViaAndPath()
    {
        using var edit = MessageEditor.Of(_message);
        edit.Prepend(HeaderName.Via, $"SIP/2.0/TLS edge-0;branch=z9hG4bK{ulong.MaxValue:x16}");
        edit.Prepend(HeaderName.Path, $"<sip:token@203.0.113.1:5060;lr;ob>");
        edit.Set(HeaderName.MaxForwards, $"{69}");
        return edit.Build().Length;
    }

    [Benchmark]
    public int ComputeDigest()
    {
        var fields = new DigestFields(_message[HeaderName.Authorization]);
        ReadOnlySpan<byte> ha1 = DigestHash.Ha1(fields, "secret", stackalloc byte[DigestHash.MaxLength]);
        return DigestHash.Response(fields, ha1, _message.MethodText, stackalloc byte[DigestHash.MaxLength]).Length;
    }
}
