using System.Net;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Stores.Redis;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgeTier.Tests.Unit.Registrar.Stores;

public sealed class StoreUrlTests
{
    [Theory]
    [InlineData("", "no known kind")]
    [InlineData("mysql://root:hunter2@db", "no known kind")]
    [InlineData("sqlite:", "names no file")]
    [InlineData("sqlite::memory:", "names no file")]
    [InlineData("sqlite://data/bindings.db", "names no file")]
    public async Task A_url_that_names_no_store_is_refused(string url, string reason) =>
        AssertRefusal(reason, await Assert.ThrowsAsync<StoreException>(() => BindingStores.OpenAsync(url, Samples.Clock(), NullLogger.Instance)));

    [Theory]
    [InlineData("redis://", "is not like")]
    [InlineData("redis+ring://a", "is not like")]
    [InlineData("redis://:hunter2/x@a", "percent-encode")]
    [InlineData("redis://:hunter2#@a", "percent-encode")]
    [InlineData("redis://user:hunter2?@a", "percent-encode")]
    [InlineData("redis://a:6379,password=hunter2", "bad host or port")]
    [InlineData("redis://a:65536", "bad host or port")]
    [InlineData("redis://a\u001B", "bad host or port")]
    [InlineData("redis://a,b", "several hosts")]
    [InlineData("redis://a/hunter2", "no database number")]
    [InlineData("redis://a?password=hunter2", "unknown, empty or repeated")]
    [InlineData("redis://a?wait=1&wait=2", "unknown, empty or repeated")]
    [InlineData("redis://a?wait=-1", "bad wait")]
    [InlineData("redis://a?prefix={x}", "bad prefix")]
    [InlineData("redis://a?ca=ca.crt", "without TLS")]
    [InlineData("redis://a?sentinel-password=hunter2", "without Sentinel")]
    [InlineData("redis+sentinel://a,b", "does not name the primary")]
    [InlineData("redis+cluster://a/1", "has only one")]
    public void A_bad_Redis_url_is_refused_without_its_password(string url, string reason) =>
        AssertRefusal(reason, Assert.Throws<StoreException>(() => RedisUrl.Parse(url)));

    [Fact]
    public void Every_part_of_a_Redis_url_is_read()
    {
        RedisUrl url = RedisUrl.Parse("rediss+sentinel://sip:a:b@c%2F+@one,[::1]:7/main/2?wait=1&prefix=eu&sentinel-user=s&sentinel-password=%26=\n");

        Assert.Equal([new DnsEndPoint("one", 26379), new IPEndPoint(IPAddress.IPv6Loopback, 7)], url.Hosts);
        Assert.Equal(("sip", "a:b@c/+", "s", "&="), (url.Login.User, url.Login.Password, url.SentinelLogin.User, url.SentinelLogin.Password));
        Assert.Equal(("main", 2, 1, "eu"), (url.Service, url.Database, url.Wait, url.Prefix));
        Assert.Equal("rediss+sentinel://one,[::1]:7", url.Name);
        Assert.NotNull(url.Tls);
    }

    private static void AssertRefusal(string reason, StoreException error)
    {
        Assert.Contains(reason, error.Message);
        Assert.DoesNotContain("hunter2", error.ToString());
        Assert.DoesNotContain(error.Message, char.IsControl);
    }
}
