using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

public sealed class ProxyProtocolTests
{
    private const string Line = "PROXY TCP4 192.0.2.1 192.0.2.2 4000 5060\r\n";
    private const string Binary = "\r\n\r\n\0\r\nQUIT\n";

    [Theory]
    [InlineData(Line, "192.0.2.1:4000")]
    [InlineData("PROXY TCP6 2001:db8::1 2001:db8::2 4000 5060\r\n", "[2001:db8::1]:4000")]
    [InlineData("PROXY UNKNOWN\r\n", null)]
    [InlineData(Binary + "\u0021\u0011\0\u0010\u00c0\0\u0002\u0001\u00c0\0\u0002\u0002\u000f\u00a0\u0013\u00c4\u0004\0\u0001x", "192.0.2.1:4000")]
    [InlineData(Binary + "\u0021\u0021\0\u0024\u0020\u0001\u000d\u00b8\0\0\0\0\0\0\0\0\0\0\0\u00010123456789abcdef\u000f\u00a0\u0013\u00c4", "[2001:db8::1]:4000")]
    [InlineData(Binary + "\u0020\0\0\0", null)]
    public async Task A_trusted_load_balancer_names_the_client(string header, string? client)
    {
        foreach (Transport transport in (Transport[])[Transport.Tcp, Transport.Tls])
        {
            await using Rig rig = NewRig(transport);
            NetworkStream tcp = await rig.DialAsync();
            await rig.WriteAsync(tcp, transport.IsSecure ? header : header + Rig.Hello);
            if (transport.IsSecure) await rig.ExpectEchoAsync(await Pki.SecureAsync(tcp, rig.Token));
            else await rig.ExpectAsync(tcp, Rig.Hello);
            Assert.Equal(client ?? Rig.AddressOf(tcp.Socket).ToString(), (await rig.OpenedAsync()).Remote.ToString());
        }
    }

    [Theory]
    [InlineData(Rig.Hello)]
    [InlineData("PROXY TCP4 192.0.2.1 192.0.2.2 65536 5060\r\n")]
    [InlineData("PROXY TCP4 example.com 192.0.2.2 4000 5060\r\n")]
    [InlineData("PROXY TCP4 192.0.2.1\r\n")]
    [InlineData("PROXY UNKNOWN                                                                                                  \r\n")]
    [InlineData(Binary + "\u0031\u0011\0\0")]
    [InlineData(Binary + "\u0021\u0011\0\u0001x")]
    [InlineData(Binary + "\u0021\u0011\u00ff\u00ff")]
    public async Task A_load_balancer_without_a_sound_header_is_refused(string header)
    {
        await using Rig rig = NewRig(Transport.Tcp);
        Stream peer = await rig.DialAsync();
        await rig.WriteAsync(peer, header);
        Assert.Equal(Refusal.BadProxyHeader, await rig.RefusedAsync());
        Assert.Empty(await rig.RestAsync(peer));
    }

    [Fact]
    public async Task A_header_from_anyone_else_is_not_believed()
    {
        await using Rig rig = NewRig(Transport.Tcp);
        NetworkStream peer = await rig.DialAsync(from: "127.0.0.2");
        await rig.WriteAsync(peer, Line + Rig.Hello);
        Assert.Equal(Rig.AddressOf(peer.Socket), (await rig.FrameAsync()).Flow.Remote);
    }

    [Fact]
    public async Task The_limit_for_a_source_counts_clients_and_not_their_load_balancer()
    {
        await using Rig rig = NewRig(Transport.Tcp);
        foreach (string client in (string[])["2001:db8:1::1", "2001:db8:2::1"])
        {
            Stream peer = await rig.DialAsync();
            await rig.WriteAsync(peer, $"PROXY TCP6 {client} 2001:db8::2 4000 5060\r\n");
            await rig.ExpectEchoAsync(peer);
        }

        await rig.WriteAsync(await rig.DialAsync(), "PROXY TCP6 2001:db8:2::ffff 2001:db8::2 4000 5060\r\n");
        Assert.Equal(Refusal.TooManyFromSource, await rig.RefusedAsync());
    }

    private static Rig NewRig(Transport transport) => new(
        [new Listener(transport, Endpoint.Parse("127.0.0.1:0")) { ProxyProtocol = true }],
        new() { ProxySources = [IPNetwork.Parse("127.0.0.1/32")], MaxConnectionsPerSource = 1 });
}
