using System.Text;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Syntax;

public sealed class SipUriTests
{
    /// <summary>The examples of RFC 3261 §19.1.4.</summary>
    [Theory]
    [InlineData("sip:%61lice@atlanta.com;transport=TCP", "sip:alice@AtLanTa.CoM;Transport=tcp", true)]
    [InlineData("sip:carol@chicago.com;security=on", "sip:carol@chicago.com;newparam=5", true)]
    [InlineData("sip:biloxi.com;transport=tcp;method=REGISTER?to=sip:bob%40biloxi.com", "sip:biloxi.com;method=REGISTER;transport=tcp?to=sip:bob%40biloxi.com", true)]
    [InlineData("sip:alice@atlanta.com?subject=project%20x&priority=urgent", "sip:alice@atlanta.com?priority=urgent&subject=project%20x", true)]
    [InlineData("SIP:ALICE@AtLanTa.CoM;Transport=udp", "sip:alice@AtLanTa.CoM;Transport=UDP", false)]
    [InlineData("sip:bob@biloxi.com", "sip:bob@biloxi.com:5060", false)]
    [InlineData("sip:bob@biloxi.com", "sip:bob@biloxi.com;transport=udp", false)]
    [InlineData("sip:bob@biloxi.com", "sips:bob@biloxi.com", false)]
    [InlineData("sip:carol@chicago.com", "sip:carol@chicago.com?Subject=next%20meeting", false)]
    [InlineData("sip:carol@chicago.com;security=on", "sip:carol@chicago.com;security=off", false)]
    public void Uris_compare_as_the_rfc_shows(string one, string other, bool same) =>
        Assert.Equal((same, same), (Uri(one).IsEquivalentTo(Uri(other)), Uri(other).IsEquivalentTo(Uri(one))));

    /// <summary>RFC 5118 §4.1 to §4.4, §4.9 and §4.10.</summary>
    [Theory]
    [InlineData("sip:[2001:db8::10]", "[2001:db8::10]", null)]
    [InlineData("sip:[2001:db8::10:5070]", "[2001:db8::10:5070]", null)]
    [InlineData("sip:[2001:db8::10]:5070", "[2001:db8::10]", 5070)]
    [InlineData("sip:ted@[::ffff:192.0.2.2]", "[::ffff:192.0.2.2]", null)]
    [InlineData("sip:user@[2001:db8:::192.0.2.1]", "[2001:db8:::192.0.2.1]", null)]
    [InlineData("sip:user@[2001:db8::192.0.2.1];lr", "[2001:db8::192.0.2.1]", null)]
    public void An_ipv6_reference_is_told_from_its_port(string text, string host, int? port) =>
        Assert.Equal((true, host, port), (Uri(text).IsValid, Uri(text).Host.AsString(), Uri(text).Port));

    [Theory]
    [InlineData("sip:2001:db8::10")]
    [InlineData("sip:[2001:db8::10")]
    [InlineData("sip:[2001:db8::10]5070")]
    [InlineData("sip:host:65536")]
    [InlineData("sip:user@")]
    [InlineData("sip:a@b@c")]
    public void A_malformed_host_is_refused(string text) => Assert.False(Uri(text).IsValid);

    /// <summary>RFC 5118 §4.5, §4.7 and §4.9.</summary>
    [Theory]
    [InlineData("SIP/2.0/UDP [2001:db8::9:1];received=[2001:db8::9:255];branch=z9hG4bKas3")]
    [InlineData("SIP/2.0/UDP [2001:db8::9:1];received=2001:db8::9:255;branch=z9hG4bKas3")]
    [InlineData("SIP/2.0/TCP [2001:db8::9:255]:6050;branch=z9hG4bKas3;received=192.0.2.200")]
    [InlineData("SIP/2.0/UDP [::ffff:192.0.2.10]:19823;branch=z9hG4bKas3")]
    public void A_via_with_ipv6_is_read_and_stamped_without_brackets(string text)
    {
        var via = new Via(Encoding.ASCII.GetBytes(text));
        using var stamped = SipWriter.Rent();
        stamped.WriteStamped(via, Endpoint.Parse("[2001:db8::7]:5060"));

        Assert.True(via.IsValid);
        Assert.Equal($"{text.Split(';')[0]};branch=z9hG4bKas3;received=2001:db8::7", stamped.Written.AsString());
    }

    private static SipUri Uri(string text) => new(Encoding.ASCII.GetBytes(text));
}
