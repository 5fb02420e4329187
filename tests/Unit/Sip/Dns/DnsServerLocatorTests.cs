using DnsClient;
using DnsClient.Protocol;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Sip.Sockets;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Sip.Dns;

/// <summary>DnsClient times its attempts by the real clock, so no other test competes for threads with these.</summary>
[Collection(typeof(Alone))]
public sealed class DnsServerLocatorTests(Dnsmasq dnsmasq) : IClassFixture<Dnsmasq>
{
    private readonly FakeTimeProvider _time = new();

    [Theory]
    [InlineData("naptr.test", null, null, false, "tcp 192.0.2.2:5001")]
    [InlineData("NAPTR.test.", null, null, true, "tls 192.0.2.2:5002")]
    [InlineData("naptr.test", null, Transport.Udp, false, "udp 192.0.2.9:5060")]
    [InlineData("naptr.test", 5060, null, false, "udp 192.0.2.9:5060")]
    [InlineData("srv.test", null, null, false, "udp 192.0.2.2:5004, udp 192.0.2.1:5003, udp [2001:db8::1]:5003")]
    [InlineData("srv.test", null, Transport.Tcp, false, "tcp 192.0.2.2:5005")]
    [InlineData("srv.test", null, Transport.Tcp, true, "tls 192.0.2.9:5061")]
    [InlineData("srv.test", null, Transport.Ws, true, "wss 192.0.2.9:443")]
    [InlineData("tls.test", null, null, false, "tls 192.0.2.2:5006")]
    [InlineData("one.test", null, null, false, "udp 192.0.2.1:5060, udp [2001:db8::1]:5060")]
    [InlineData("alias.test", 5070, null, true, "tls 192.0.2.2:5070")]
    [InlineData("none.test", null, null, false, "")]
    [InlineData("missing.test", null, null, false, "")]
    public async Task A_name_is_followed_through_naptr_srv_and_addresses_and_then_cached(string host, int? port, Transport? transport, bool secure, string expected)
    {
        DnsServerLocator locator = new([dnsmasq.Address], _time);
        Assert.Equal(expected, Show(await locator.LocateAsync(host, port, transport, secure)));
        Assert.Equal(expected, AtOnce(locator.LocateAsync(host, port, transport, secure)));
    }

    [Theory]
    [InlineData("naptr.test", Transport.Udp, "udp 192.0.2.2:5004, udp 192.0.2.1:5003, udp [2001:db8::1]:5003")]
    [InlineData("naptr.test", Transport.Tls, "tls 192.0.2.2:5002")]
    [InlineData("srv.test", Transport.Tcp, "tcp 192.0.2.2:5005")]
    public async Task Services_of_a_transport_that_we_lack_are_passed_over(string host, Transport only, string expected) =>
        Assert.Equal(expected, Show(await new DnsServerLocator([dnsmasq.Address], _time) { Supported = [Transport.Wss, only] }.LocateAsync(host, null, null, false)));

    [Fact]
    public async Task Each_address_comes_with_its_srv_record() => Assert.Equal(
        [new SrvTarget("two.test.", 5004, 10, 0), new SrvTarget("one.test.", 5003, 20, 0), new SrvTarget("one.test.", 5003, 20, 0)],
        (await new DnsServerLocator([dnsmasq.Address], _time).LocateAsync("srv.test", null, null, false)).Select(server => server.Target));

    [Theory]
    [InlineData("192.0.2.1", null, null, false, "udp 192.0.2.1:5060")]
    [InlineData("[2001:db8::1]", 5070, Transport.Tcp, false, "tcp [2001:db8::1]:5070")]
    [InlineData("2001:db8::1", null, null, true, "tls [2001:db8::1]:5061")]
    [InlineData("LocalHost", null, Transport.Ws, false, "ws 127.0.0.1:80, ws [::1]:80")]
    [InlineData("df7jal23ls0d.invalid", null, null, false, "")]
    [InlineData("192.0.2.1", null, Transport.Udp, true, "")]
    [InlineData("192.0.2.1", 70_000, null, false, "")]
    [InlineData("", null, null, false, "")]
    [InlineData(".", null, null, false, "")]
    [InlineData("a..test", null, null, false, "")]
    [InlineData("a b\r\n.test", null, null, false, "")]
    public void What_needs_no_query_is_answered_at_once(string host, int? port, Transport? transport, bool secure, string expected)
    {
        using FakeDns dns = new();
        Assert.Equal(expected, AtOnce(new DnsServerLocator([dns.Address], _time).LocateAsync(host, port, transport, secure)));
        Assert.Empty(dns.Asked);
    }

    [Theory]
    [InlineData("pbx", "udp 192.0.2.7:5060")]
    [InlineData("pbx.voice", "udp 192.0.2.7:5060")]
    [InlineData("pbx.", "")]
    [InlineData("two.test", "udp 192.0.2.2:5060")]
    [InlineData("one.test", "udp 192.0.2.50:5060, udp [2001:db8::50]:5060")]
    public async Task The_hosts_file_and_search_domains_of_a_pod_apply(string host, string expected)
    {
        LocalNames local = new(
            "# 192.0.2.51 two.test\n192.0.2.50\ttrunk One.test # two.test\r\n2001:db8::50 one.test\nnonsense\n",
            "search voice.svc.cluster.test svc.cluster.test\noptions edns0 ndots:5\n");
        Assert.Equal(expected, Show(await new DnsServerLocator([dnsmasq.Address], _time, local).LocateAsync(host, null, null, false)));
    }

    [Fact]
    public async Task An_answer_lasts_its_ttl_and_stands_for_a_day_while_the_server_fails()
    {
        using FakeDns dns = new();
        DnsServerLocator locator = new([dns.Address], _time);
        Assert.Equal("udp 192.0.2.1:5060", await AfterAsync(0, host: 1));
        Assert.Equal("udp 192.0.2.1:5060", await AfterAsync(59, host: 2));
        Assert.Equal("udp 192.0.2.2:5060", await AfterAsync(1, host: 2));
        Assert.Equal("udp 192.0.2.2:5060", await AfterAsync(3600, host: 0));
        Assert.Equal("udp 192.0.2.2:5060", await AfterAsync(3600, host: 255));
        Assert.Equal("", await AfterAsync(86_400, host: 0));
        Assert.Equal("udp 192.0.2.3:5060", await AfterAsync(2, host: 3));

        async Task<string> AfterAsync(int seconds, byte host)
        {
            dns.Host = host;
            _time.Advance(TimeSpan.FromSeconds(seconds));
            return Show(await locator.LocateAsync("pbx.test", 5060, null, false));
        }
    }

    [Fact]
    public async Task Any_number_of_slow_names_in_a_domain_delay_no_other_and_end_empty()
    {
        using FakeDns dns = new();
        DnsServerLocator locator = new([dns.Address], _time);
        Task<IReadOnlyList<ServerAddress>>[] slow =
            [.. Enumerable.Range(0, 2 * Resolver.MaxQueries).Select(i => locator.LocateAsync($"n{i}.slow.test", 5060, null, false).AsTask())];

        Assert.Equal("udp 192.0.2.1:5060", Show(await locator.LocateAsync("quick.test", 5060, null, false)));
        _time.Advance(TimeSpan.FromSeconds(12));
        Assert.All(await Task.WhenAll(slow), Assert.Empty);
    }

    [Fact]
    public async Task Those_who_ask_together_share_one_query()
    {
        using FakeDns dns = new();
        DnsServerLocator locator = new([dns.Address], _time);
        IReadOnlyList<ServerAddress>[] answers =
            await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => locator.LocateAsync("pbx.test", 5060, null, false).AsTask()));

        Assert.All(answers, answer => Assert.Single(answer));

        // A and AAAA, each perhaps sent twice.
        Assert.InRange(dns.Asked.Count, 2, 4);
    }

    [Fact]
    public void Srv_records_come_first_in_proportion_to_weight_but_never_before_a_lower_priority()
    {
        SrvRecord[] records = [Srv(2, 1000, 1), Srv(1, 0, 2), Srv(1, 10, 3), Srv(1, 30, 4)];
        Random random = new(2782);
        SrvRecord[][] orders = [.. Enumerable.Range(0, 4000).Select(_ => SrvOrder.Of(records, random).ToArray())];

        Assert.All(orders, order => Assert.Equal(1, order[3].Port));
        Assert.InRange(orders.Count(order => order[0].Port == 2), 0, 5);
        Assert.InRange(orders.Count(order => order[0].Port == 4), 2900, 3100);

        static SrvRecord Srv(ushort priority, ushort weight, ushort port) =>
            new(new("test", ResourceRecordType.SRV, QueryClass.IN, 60, 0), priority, weight, port, DnsString.Parse("host.test"));
    }

    private static string Show(IReadOnlyList<ServerAddress> servers) => string.Join(", ", servers.Select(server => $"{server.Transport.Name} {server.Endpoint}"));

    private static string AtOnce(ValueTask<IReadOnlyList<ServerAddress>> located) => located.IsCompletedSuccessfully ? Show(located.Result) : "not at once";
}
