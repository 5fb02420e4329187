using System.Net;
using System.Net.Sockets;
using System.Text;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

public sealed class UdpTests
{
    public static MatrixTheoryData<string, bool> Addresses => new(["127.0.0.1", "::1"], [false, true]);

    [Theory]
    [MemberData(nameof(Addresses))]
    public async Task Datagrams_of_any_size_and_number_are_answered_in_order(string address, bool portable)
    {
        await using Rig rig = new(Transport.Udp, new() { Portable = portable }, Endpoint.From(IPAddress.Parse(address), 0).ToString());
        Socket peer = rig.Bind(SocketType.Dgram, address);
        peer.ReceiveBufferSize = 1 << 20;
        string[] messages = [Rig.Message(new string('x', 65_000)), .. Enumerable.Range(0, 100).Select(i => Rig.Message($"{i}"))];

        // While the loop is held they pile up, and so come in batches.
        using (rig.Loop.Enter())
        {
            foreach (string message in messages.Append("")) peer.SendTo(Rig.Bytes(message), rig.Listener.Local.ToIPEndPoint());
        }

        foreach (string message in messages.Append("\r\n")) Assert.Equal((message, rig.Listener.Local), await ReceiveAsync(rig, peer));
        Flow flow = (await rig.FrameAsync()).Flow;
        Assert.Equal((Rig.AddressOf(peer), rig.Listener.Local), (flow.Remote, flow.Local));
        Assert.True(flow.Is(rig.Network.Datagram(rig.Listener, flow.Remote)));
    }

    [Theory]
    [InlineData("0.0.0.0:0", "127.0.0.1", "127.0.0.7", false)]
    [InlineData("[::]:0", "127.0.0.1", "127.0.0.7", false)]
    [InlineData("[::]:0", "::1", "::1", false)]
    [InlineData("0.0.0.0:0", "127.0.0.1", "127.0.0.1", true)]
    [InlineData("[::]:0", "127.0.0.1", "127.0.0.1", true)]
    [InlineData("[::]:0", "::1", "::1", true)]
    public async Task A_wildcard_listener_speaks_from_the_address_that_the_peer_knows(string wildcard, string from, string to, bool portable)
    {
        await using Rig rig = new(Transport.Udp, new() { Portable = portable }, wildcard);
        Socket peer = rig.Bind(SocketType.Dgram, from);
        Endpoint routed = Endpoint.From(IPAddress.Parse(from), rig.Listener.Local.Port);
        Endpoint known = Endpoint.From(IPAddress.Parse(to), rig.Listener.Local.Port);

        Flow stranger = rig.Network.Datagram(rig.Listener, Rig.AddressOf(peer));
        rig.Send(stranger, "first");
        Assert.Equal(routed, stranger.Local);
        Assert.Equal(("first", routed), await ReceiveAsync(rig, peer));

        peer.SendTo(Rig.Bytes(Rig.Hello), known.ToIPEndPoint());
        Assert.Equal((Rig.Hello, known), await ReceiveAsync(rig, peer));
        Assert.Equal(known, (await rig.FrameAsync()).Flow.Local);

        rig.Send(rig.Network.Datagram(rig.Listener, Rig.AddressOf(peer)), "later");
        Assert.Equal(("later", known), await ReceiveAsync(rig, peer));
    }

    [Theory]
    [InlineData("127.0.0.1:0", "127.0.0.1")]
    [InlineData("[::1]:0", "::1")]
    [InlineData("[::]:0", "127.0.0.1")]
    public async Task Icmp_unreachable_fails_that_flow_and_no_send_to_another_peer(string listen, string address)
    {
        const int Rounds = 50;
        await using Rig rig = new(Transport.Udp, address: listen);
        Socket alive = rig.Bind(SocketType.Dgram, address);

        // Connected elsewhere, it holds the port against other tests and yet is not there for us.
        Socket gone = rig.Bind(SocketType.Dgram, address);
        gone.Connect(alive.LocalEndPoint!);
        using (rig.Loop.Enter())
        {
            for (int i = 0; i < Rounds; i++)
            {
                rig.Send(rig.Network.Datagram(rig.Listener, Rig.AddressOf(gone)), Rig.Hello);
                rig.Send(rig.Network.Datagram(rig.Listener, Rig.AddressOf(alive)), $"{i}");
            }
        }

        for (int i = 0; i < Rounds; i++)
        {
            Assert.Equal($"{i}", (await ReceiveAsync(rig, alive)).Text);
            (Flow flow, CloseReason reason) = await rig.ClosedAsync();
            Assert.Equal((Rig.AddressOf(gone), CloseReason.Unreachable), (flow.Remote, reason));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task What_cannot_be_sent_costs_only_itself(bool portable)
    {
        await using Rig rig = new(Transport.Udp, new() { Portable = portable });
        Socket peer = rig.Bind(SocketType.Dgram);
        Flow flow = rig.Network.Datagram(rig.Listener, Rig.AddressOf(peer));
        Flow otherFamily = rig.Network.Datagram(rig.Listener, Rig.AddressOf(rig.Bind(SocketType.Dgram, "::1")));
        using (rig.Loop.Enter())
        {
            flow.Send(new byte[65_536]);
            otherFamily.Send("lost"u8);
            flow.Send("kept"u8);
            flow.Close(CloseReason.Idle);
        }

        Assert.Equal("kept", (await ReceiveAsync(rig, peer)).Text);
        Assert.Equal(Refusal.DatagramDropped, await rig.RefusedAsync());
        (Flow closed, CloseReason reason) = await rig.ClosedAsync();
        Assert.Equal((otherFamily.Remote, CloseReason.Unreachable), (closed.Remote, reason));
        Assert.Equal((flow, CloseReason.Idle), await rig.ClosedAsync());
    }

    private static async Task<(string Text, Endpoint From)> ReceiveAsync(Rig rig, Socket peer)
    {
        byte[] buffer = new byte[65_536];
        SocketReceiveFromResult result = await peer.ReceiveFromAsync(buffer, peer.LocalEndPoint!, rig.Token);
        return (Encoding.Latin1.GetString(buffer, 0, result.ReceivedBytes), Endpoint.From((IPEndPoint)result.RemoteEndPoint));
    }
}
