using System.Text;
using EdgeTier.Link.Capture;

namespace EdgeTier.Tests.Unit.Link.Capture;

public sealed class SecretsTests
{
    [Theory]
    [InlineData("Authorization: Digest nonce=\"0123456789\", response=\"{0}\", nc=00000001", "6629fae49393a05397450978507c4ef1")]
    [InlineData("proxy-authorization:digest RESPONSE =\r\n {0},qop=auth", "6629FAE49393A05397450978507C4EF1")]
    [InlineData("not even SIP, é, and cut short: response=\"{0}", "6629fae49393a053")]
    [InlineData("Authentication-Info: rspauth=\"{0}\"", "6629fae49393a05397450978507c4ef1")]
    [InlineData("Authorization: Bearer {0}\r\nTo: <sip:bob@example.com>", "eyJh.bGci-Oi_J")]
    [InlineData("TURN-Server: {{\"username\":\"1:bob\",\"credential\":\"{0}\"}}", "aGVs+G8/d29ybGQhaGVsbG8gd28=")]
    [InlineData("TURN-Server: {{\"credential\":\"{0}\"}}", "aGV\\u002BG8/d29ybGQhaGVsbG8gd28=")]
    [InlineData("a=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:{0}|2^20|1:32", "PS1uQCVeeCFCanVmcjkpPywjNWhcYD0mXXtxaVBR")]
    public void A_secret_is_overwritten_and_nothing_else_changes(string around, string secret)
    {
        Assert.Equal(With(new string('x', secret.Length)), Secrets.Mask(With(secret)));

        byte[] With(string value) => Encoding.UTF8.GetBytes(string.Format(null, around, value));
    }
}
