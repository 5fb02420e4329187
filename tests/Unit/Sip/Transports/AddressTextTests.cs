using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Transports;

public sealed class AddressTextTests
{
    [Theory]
    [InlineData("192.0.2.1", "192.0.2.1")]
    [InlineData("192.000.002.010", "192.0.2.10")]
    [InlineData("192.0.2.089", "192.0.2.89")]
    [InlineData("[2001:db8::1]", "2001:db8::1")]
    [InlineData("2001:db8::1", "2001:db8::1")]
    [InlineData("10.1", null)]
    [InlineData("0x7f.0.0.1", null)]
    [InlineData("192.0.2.256", null)]
    [InlineData("192.0.2.0001", null)]
    [InlineData("192.0.2.1.", null)]
    [InlineData("192.0..1", null)]
    [InlineData("192.0.2.+1", null)]
    [InlineData("192.0.2.1:5060", null)]
    [InlineData("a.b.example.com", null)]
    [InlineData("", null)]
    public void An_ipv4_host_is_four_decimal_numbers(string host, string? address) =>
        Assert.Equal(address, Endpoint.FromHost(Encoding.UTF8.GetBytes(host), 5060)?.Address.ToString());

    [Theory]
    [InlineData("192.0.2.7", "192.0.2.7/32")]
    [InlineData("192.0.2.0/24", "192.0.2.0/24")]
    [InlineData("010.0.0.0/8", "10.0.0.0/8")]
    [InlineData("0.0.0.0/0", "0.0.0.0/0")]
    [InlineData("::/0", "::/0")]
    [InlineData("2001:db8::1", "2001:db8::1/128")]
    public void A_network_is_read_as_written(string text, string network) => Assert.Equal(network, Networks.Parse(text).ToString());

    [Theory]
    [InlineData("203.0.113.7/3", "203.0.113.7/32 for that one address, or 192.0.0.0/3")]
    [InlineData("2001:db8::1/12", "2001:db8::1/128 for that one address, or 2000::/12")]
    [InlineData("192.0.2.0/33", "such as")]
    [InlineData("192.0.2.0/", "such as")]
    [InlineData("192.0.2.0/-1", "such as")]
    [InlineData("10.244/16", "such as")]
    public void One_that_could_mean_two_things_or_none_is_refused(string text, string fix) =>
        Assert.Contains(fix, Assert.Throws<FormatException>(() => Networks.Parse(text)).Message);
}
