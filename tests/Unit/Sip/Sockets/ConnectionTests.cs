using System.Net.Sockets;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

/// <summary>What holds for every kind of connection, with either way of polling.</summary>
public sealed class ConnectionTests
{
    public static MatrixTheoryData<Transport, bool> Streams => new([Transport.Tcp, Transport.Tls], [false, true]);

    public static MatrixTheoryData<Transport, bool> All => new([Transport.Tcp, Transport.Tls, Transport.Ws, Transport.Wss], [false, true]);

    [Theory]
    [MemberData(nameof(Streams))]
    public async Task A_peer_connects_talks_pings_and_leaves(Transport transport, bool portable)
    {
        await using Rig rig = new(transport, new() { Portable = portable });
        NetworkStream tcp = await rig.DialAsync();
        Stream peer = transport.IsSecure ? await Pki.SecureAsync(tcp, rig.Token) : tcp;
        Flow flow = await rig.OpenedAsync();
        Assert.Equal((transport, Rig.AddressOf(tcp.Socket), rig.Listener.Local, rig.Listener), (flow.Transport, flow.Remote, flow.Local, flow.Listener));

        string large = Rig.Message(new string('x', 60_000));
        foreach (char letter in Rig.Hello + "\r\n\r\n") await rig.WriteAsync(peer, letter.ToString());
        await rig.WriteAsync(peer, large + Rig.Hello);
        await rig.ExpectAsync(peer, Rig.Hello + "\r\n" + large + Rig.Hello);

        await peer.DisposeAsync();
        Assert.Equal((flow, CloseReason.Peer), await rig.ClosedAsync());
        Assert.False(flow.IsOpen);
    }

    [Theory]
    [MemberData(nameof(All))]
    public async Task A_connection_that_we_open_takes_messages_at_once_and_gets_pongs(Transport transport, bool portable)
    {
        foreach (string address in (string[])["127.0.0.1:0", "[::1]:0"])
        {
            await using Rig server = new(transport, new() { Portable = portable }, address);
            await using Rig client = new([], new() { Portable = portable }) { Echoes = false };
            Flow flow = client.Connect(transport, server.Listener.Local, Pki.Domain, Rig.Hello, "\r\n\r\n");
            Endpoint localAtOnce = flow.Local;

            Assert.Equal(new(flow, FrameKind.Message, Rig.Hello), await client.FrameAsync());
            Assert.Equal(FrameKind.Pong, (await client.FrameAsync()).Kind);
            Flow accepted = await server.OpenedAsync();
            Assert.Equal(localAtOnce, accepted.Remote);
            Assert.NotEqual(flow.ConnectionId, accepted.ConnectionId);

            server.Loop.Post(() => accepted.Close(CloseReason.Drain));
            Assert.Equal((accepted, CloseReason.Drain), await server.ClosedAsync());
            Assert.Equal((flow, CloseReason.Peer), await client.ClosedAsync());
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public async Task Closing_while_still_connecting_sends_what_was_queued(Transport transport, bool portable)
    {
        await using Rig server = new(transport, new() { Portable = portable }) { Echoes = false };
        await using Rig client = new([], new() { Portable = portable });
        using (client.Loop.Enter()) client.Connect(transport, server.Listener.Local, Pki.Domain, Rig.Hello).Close(CloseReason.Done);

        Assert.Equal(Rig.Hello, (await server.FrameAsync()).Text);
        Assert.Equal(CloseReason.Peer, (await server.ClosedAsync()).Reason);
        Assert.Equal(CloseReason.Done, (await client.ClosedAsync()).Reason);
    }

    [Theory]
    [MemberData(nameof(All))]
    public async Task Messages_sent_from_many_threads_both_ways_all_arrive_in_order(Transport transport, bool portable)
    {
        const int Threads = 4, Each = 500;
        await using Rig server = new(transport, new() { Portable = portable });
        await using Rig client = new([], new() { Portable = portable }) { Echoes = false };
        Flow flow = client.Connect(transport, server.Listener.Local, Pki.Domain);
        await Task.WhenAll(Enumerable.Range(0, Threads).Select(thread => Task.Run(() =>
        {
            for (int i = 0; i < Each; i++) client.Send(flow, Rig.Message($"{i}:{thread}"));
        })));

        int[] next = new int[Threads];
        for (int i = 0; i < Threads * Each; i++)
        {
            string text = (await client.FrameAsync()).Text;
            int thread = text[^1] - '0';
            Assert.Equal(Rig.Message($"{next[thread]++}:{thread}"), text);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public async Task A_closed_port_is_unreachable(Transport transport, bool portable)
    {
        await using Rig rig = new([], new() { Portable = portable });
        Flow flow = rig.Connect(transport, Rig.AddressOf(rig.Bind(SocketType.Stream)), Pki.Domain, Rig.Hello);
        Assert.Equal((flow, CloseReason.Unreachable), await rig.ClosedAsync());
    }

    [Theory]
    [MemberData(nameof(Streams))]
    public async Task A_peer_that_stops_sending_still_gets_its_answer(Transport transport, bool portable)
    {
        await using Rig rig = new(transport, new() { Portable = portable });
        NetworkStream tcp = await rig.DialAsync();
        Stream peer = transport.IsSecure ? await Pki.SecureAsync(tcp, rig.Token) : tcp;
        await rig.WriteAsync(peer, Rig.Hello);
        tcp.Socket.Shutdown(SocketShutdown.Send);
        Assert.Equal(Rig.Hello, await rig.RestAsync(peer));
    }

    [Theory]
    [MemberData(nameof(Streams))]
    public async Task The_answer_to_an_oversized_message_arrives_although_the_peer_keeps_sending(Transport transport, bool portable)
    {
        await using Rig rig = new(transport, new() { Portable = portable });
        Stream peer = await PeerAsync(rig);
        await rig.WriteAsync(peer, Rig.Message(new string('x', 200_000)));

        Assert.Equal("refused", await rig.RestAsync(peer));
        Assert.Equal(FrameKind.TooLarge, (await rig.FrameAsync()).Kind);
        Assert.Equal(CloseReason.Malformed, (await rig.ClosedAsync()).Reason);
    }

    [Theory]
    [MemberData(nameof(Streams))]
    public async Task An_unfinished_message_times_out_and_an_idle_connection_does_not(Transport transport, bool portable)
    {
        await using Rig rig = new(transport, new() { Portable = portable });
        Stream idle = await PeerAsync(rig);
        await rig.ExpectEchoAsync(idle);
        Stream slow = await PeerAsync(rig);
        await rig.ExpectEchoAsync(slow);
        await rig.WriteAsync(slow, Rig.Hello[..^1]);

        Assert.Equal(CloseReason.SlowSender, (await rig.AfterWaitingAsync(rig.ClosedAsync())).Reason);
        Assert.Empty(await rig.RestAsync(slow));
        await rig.ExpectEchoAsync(idle);
    }

    [Theory]
    [MemberData(nameof(All))]
    public async Task Neither_end_drops_an_idle_connection_however_little_was_said(Transport transport, bool portable)
    {
        await using Rig server = new(transport, new() { Portable = portable });
        await using Rig client = new(Transport.Tcp, new() { Portable = portable, HandshakeTimeout = TimeSpan.FromDays(1) }) { Echoes = false };
        Flow flow = client.Connect(transport, server.Listener.Local, Pki.Domain, "\r\n\r\n");
        Assert.Equal(FrameKind.Pong, (await client.FrameAsync()).Kind);
        Flow silent = client.Connect(transport, server.Listener.Local, Pki.Domain);
        Flow[] accepted = [await server.OpenedAsync(), await server.OpenedAsync()];

        await server.StayIdleAsync();
        Assert.All(accepted, each => Assert.True(each.IsOpen));
        await client.StayIdleAsync();
        Assert.True(flow.IsOpen && silent.IsOpen);
    }

    [Theory]
    [MemberData(nameof(Streams))]
    public async Task A_reader_that_stalls_loses_only_its_own_connection(Transport transport, bool portable)
    {
        await using Rig rig = new(transport, new() { Portable = portable });
        await using Stream stalled = await PeerAsync(rig);
        Flow flow = await rig.OpenedAsync();
        Stream other = await PeerAsync(rig);

        string large = new('x', 60_000);
        for (int i = 0; i < 2000 && flow.IsOpen; i++) rig.Send(flow, large);
        Assert.Equal((flow, CloseReason.SlowReader), await rig.ClosedAsync());
        await rig.ExpectEchoAsync(other);
    }

    [Theory]
    [MemberData(nameof(Streams))]
    public async Task Closing_waits_for_a_slow_reader_but_not_for_ever(Transport transport, bool portable)
    {
        await using Rig rig = new(transport, new() { Portable = portable });
        string large = new('x', 900_000);
        foreach (bool reads in (bool[])[true, false])
        {
            // A small window and small segments keep the kernel from taking it all.
            Socket socket = rig.Bind(SocketType.Stream);
            socket.ReceiveBufferSize = 16_384;
            socket.SetRawSocketOption((int)ProtocolType.Tcp, 2, BitConverter.GetBytes(1000));
            await socket.ConnectAsync(rig.Listener.Local.ToIPEndPoint(), rig.Token);
            await using Stream peer = transport.IsSecure ? await Pki.SecureAsync(new NetworkStream(socket), rig.Token) : new NetworkStream(socket);
            Flow flow = await rig.OpenedAsync();
            rig.Send(flow, large);
            if (reads) rig.Loop.Post(() => flow.Close(CloseReason.Drain));

            if (reads) Assert.Equal(large.Length, (await rig.RestAsync(peer)).Length);
            Assert.Equal((flow, reads ? CloseReason.Drain : CloseReason.SlowReader), await rig.AfterWaitingAsync(rig.ClosedAsync()));
        }
    }

    [Fact]
    public async Task An_exception_from_the_handler_costs_one_frame()
    {
        await using Rig rig = new(Transport.Tcp) { Hook = frame => ArgumentOutOfRangeException.ThrowIfNotEqual(frame.Text, Rig.Hello) };
        Stream peer = await PeerAsync(rig);
        await rig.WriteAsync(peer, Rig.Message("boom") + Rig.Hello);

        await rig.ExpectAsync(peer, Rig.Hello);
        Assert.True(rig.Faults.TryDequeue(out Exception? fault));
        Assert.IsType<ArgumentOutOfRangeException>(fault);
    }

    [Fact]
    public async Task After_accepting_stops_open_connections_carry_on_until_the_network_is_disposed()
    {
        await using Rig rig = new(Transport.Tcp);
        Stream peer = await PeerAsync(rig);
        Flow flow = await rig.OpenedAsync();
        rig.Network.StopAccepting();

        // The second echo is read after the reactor's round that stopped the listener.
        await rig.ExpectEchoAsync(peer);
        await rig.ExpectEchoAsync(peer);
        await Assert.ThrowsAsync<SocketException>(async () =>
        {
            // A process that another test is starting holds a copy of the listener until it has loaded its program.
            while (true) await (await rig.DialAsync()).DisposeAsync();
        });

        await rig.Network.DisposeAsync();
        Assert.Equal((flow, CloseReason.Done), await rig.ClosedAsync());
        Assert.Empty(await rig.RestAsync(peer));
    }

    [Theory]
    [InlineData(2, 0, Refusal.TooManyConnections)]
    [InlineData(0, 2, Refusal.TooManyFromSource)]
    public async Task A_connection_over_a_limit_is_refused_until_another_leaves(int total, int perSource, Refusal refusal)
    {
        await using Rig rig = new(Transport.Tcp, new() { MaxConnections = total, MaxConnectionsPerSource = perSource });
        Stream first = await rig.DialAsync();
        await rig.ExpectEchoAsync(first);
        await rig.ExpectEchoAsync(await rig.DialAsync());

        Assert.Empty(await rig.RestAsync(await rig.DialAsync()));
        Assert.Equal(refusal, await rig.RefusedAsync());
        if (total == 0) await rig.ExpectEchoAsync(await rig.DialAsync(from: "127.0.0.2"));

        await first.DisposeAsync();
        await rig.ClosedAsync();
        await rig.ExpectEchoAsync(await rig.DialAsync());
    }

    private static async Task<Stream> PeerAsync(Rig rig) =>
        rig.Listener.Transport.IsSecure ? await Pki.SecureAsync(await rig.DialAsync(), rig.Token) : await rig.DialAsync();
}
