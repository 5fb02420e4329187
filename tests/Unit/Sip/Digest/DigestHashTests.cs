using System.Text;
using EdgeTier.Sip.Digest;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Tests.Unit.Sip.Digest;

public sealed class DigestHashTests
{
    private const string Rfc7616 =
        "realm=\"http-auth@example.org\", nonce=\"7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v\", cnonce=\"f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ\", qop=auth, nc=00000001";

    private const string Rfc2617 = "realm=\"testrealm@host.com\",\r\n nonce=\"dcd98b7102dd2f0e8b11d0f600bfb0c093\"";

    /// <summary>RFC 2617 §3.5 and RFC 7616 §3.9.1; then RFC 2069 §2.4 as its erratum corrects it, which has no qop.</summary>
    [Theory]
    [InlineData($"{Rfc2617},qop=\"auth\",nc=00000001,cnonce=\"0a4f113b\"", "Circle Of Life", "6629fae49393a05397450978507c4ef1")]
    [InlineData($"{Rfc7616}, algorithm=MD5", "Circle of Life", "8ca523f5e9506fed4657c9700eebdbec")]
    [InlineData($"{Rfc7616}, algorithm=SHA-256", "Circle of Life", "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1")]
    [InlineData(Rfc2617, "CircleOfLife", "1949323746fe6a43ef61f9606e7febea")]
    public void The_published_examples_come_out(string rest, string password, string response)
    {
        var fields = new DigestFields(Encoding.ASCII.GetBytes($"Digest username=\"Mufasa\", uri=\"/dir/index.html\", {rest}"));
        ReadOnlySpan<byte> ha1 = DigestHash.Ha1(fields, password, new byte[DigestHash.MaxLength]);

        Assert.Equal(response, DigestHash.Response(fields, ha1, "GET"u8, new byte[DigestHash.MaxLength]).AsString());
    }

    [Theory]
    [InlineData("Basic realm=\"a\"")]
    [InlineData("Digest realm=\"a\", algorithm=MD5-sess")]
    public void What_is_not_implemented_has_no_algorithm(string header) => Assert.Null(new DigestFields(Encoding.ASCII.GetBytes(header)).Algorithm);
}
