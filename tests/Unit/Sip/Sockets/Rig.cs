using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Threading.Channels;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

/// <summary>A real network on a clock that the test moves, under a handler that records what it is told and echoes messages.</summary>
internal sealed class Rig : IFlowHandler, IAsyncDisposable
{
    public const string Hello = "MESSAGE sip:a@example.com SIP/2.0\r\nContent-Length: 5\r\n\r\nhello";

    private readonly CancellationTokenSource _patience = new(TimeSpan.FromSeconds(90));
    private readonly Channel<Flow> _opened = Channel.CreateUnbounded<Flow>();
    private readonly Channel<Frame> _frames = Channel.CreateUnbounded<Frame>();
    private readonly Channel<(Flow, CloseReason)> _closed = Channel.CreateUnbounded<(Flow, CloseReason)>();
    private readonly Channel<Refusal> _refusals = Channel.CreateUnbounded<Refusal>();
    private readonly ConcurrentBag<IDisposable> _peers = [];

    public Rig(Transport transport, SocketNetworkOptions? options = null, string address = "127.0.0.1:0")
        : this([new Listener(transport, Endpoint.Parse(address))], options)
    {
    }

    public Rig(Listener[] listeners, SocketNetworkOptions? options = null)
    {
        options ??= new();
        Loop = new SipLoop(Time, Faults.Enqueue);
        Network = new SocketNetwork(Loop, listeners, options with
        {
            ServerCertificate = options.ServerCertificate ?? (() => Pki.Server),
            TrustedRoots = options.TrustedRoots ?? [Pki.Root],
            OnRefused = refusal => _refusals.Writer.TryWrite(refusal),
        });
        Network.Start(this);
    }

    public FakeTimeProvider Time { get; } = new();

    public SipLoop Loop { get; }

    public SocketNetwork Network { get; }

    public ConcurrentQueue<Exception> Faults { get; } = new();

    public bool Echoes { get; init; } = true;

    public Action<Frame>? Hook { get; set; }

    public bool HasRefused => _refusals.Reader.Count > 0;

    public Listener Listener => Network.Listeners[0];

    public CancellationToken Token => _patience.Token;

    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    public static string Message(string body) => $"MESSAGE sip:a@example.com SIP/2.0\r\nl: {body.Length}\r\n\r\n{body}";

    public static Endpoint AddressOf(Socket socket) => Endpoint.From((IPEndPoint)socket.LocalEndPoint!);

    public ValueTask<Flow> OpenedAsync() => _opened.Reader.ReadAsync(Token);

    public ValueTask<Frame> FrameAsync() => _frames.Reader.ReadAsync(Token);

    public ValueTask<(Flow Flow, CloseReason Reason)> ClosedAsync() => _closed.Reader.ReadAsync(Token);

    public ValueTask<Refusal> RefusedAsync() => _refusals.Reader.ReadAsync(Token);

    /// <summary>Moves the clock until something happens, since the test cannot see when a time limit starts.</summary>
    public async Task<T> AfterWaitingAsync<T>(ValueTask<T> pending)
    {
        Task<T> task = pending.AsTask();
        while (await Task.WhenAny(task, Task.Delay(20, Token)) != task && !Token.IsCancellationRequested) Time.Advance(TimeSpan.FromSeconds(5));
        return await task;
    }

    /// <summary>Lets every time limit pass, as proved by a new connection that stalls until it is dropped.</summary>
    public async Task StayIdleAsync()
    {
        Time.Advance(TimeSpan.FromHours(1));
        await using NetworkStream stalled = await DialAsync();
        await WriteAsync(stalled, "x");
        await AfterWaitingAsync(new ValueTask<string>(RestAsync(stalled)));
    }

    public void Send(Flow flow, string text) => Loop.Post(() => flow.Send(Bytes(text)));

    public Flow Connect(Transport transport, Endpoint remote, string host, params string[] messages)
    {
        using SipLoop.Turn turn = Loop.Enter();
        Flow flow = Network.Connect(transport, remote, host);
        foreach (string message in messages) flow.Send(Bytes(message));
        return flow;
    }

    /// <summary>A peer's socket, closed with the rig.</summary>
    public Socket Bind(SocketType type, string address = "127.0.0.1")
    {
        IPAddress local = IPAddress.Parse(address);
        Socket socket = new(local.AddressFamily, type, type == SocketType.Dgram ? ProtocolType.Udp : ProtocolType.Tcp);
        _peers.Add(socket);
        socket.Bind(new IPEndPoint(local, 0));
        return socket;
    }

    public async Task<NetworkStream> DialAsync(string from = "127.0.0.1")
    {
        Socket socket = Bind(SocketType.Stream, from);
        socket.NoDelay = true;
        await socket.ConnectAsync(from.Contains(':', StringComparison.Ordinal) ? IPAddress.IPv6Loopback : IPAddress.Loopback, Listener.Local.Port, Token);
        return new NetworkStream(socket, ownsSocket: true);
    }

    public ValueTask WriteAsync(Stream peer, string text) => peer.WriteAsync(Bytes(text), Token);

    public async Task ExpectAsync(Stream peer, string expected)
    {
        byte[] bytes = new byte[expected.Length];
        await peer.ReadExactlyAsync(bytes, Token);
        Assert.Equal(expected, Encoding.Latin1.GetString(bytes));
    }

    public async Task ExpectEchoAsync(Stream peer)
    {
        await WriteAsync(peer, Hello);
        await ExpectAsync(peer, Hello);
    }

    /// <summary>All that the peer gets until the connection is closed or reset.</summary>
    public async Task<string> RestAsync(Stream peer)
    {
        using MemoryStream rest = new();
        try { await peer.CopyToAsync(rest, Token); }
        catch (IOException) { }
        return Encoding.Latin1.GetString(rest.ToArray());
    }

    public void OnOpened(Flow flow) => _opened.Writer.TryWrite(flow);

    public void OnClosed(Flow flow, CloseReason reason) => _closed.Writer.TryWrite((flow, reason));

    public void OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        Frame frame = new(flow, kind, Encoding.Latin1.GetString(bytes));
        Hook?.Invoke(frame);
        _frames.Writer.TryWrite(frame);
        if (!Echoes) return;
        flow.Send(kind switch
        {
            FrameKind.Ping => "\r\n"u8,
            FrameKind.TooLarge or FrameKind.BadLength => "refused"u8,
            _ => bytes,
        });
    }

    public async ValueTask DisposeAsync()
    {
        await Network.DisposeAsync();
        foreach (IDisposable peer in _peers) peer.Dispose();
        _patience.Dispose();
        Assert.Empty(Faults);
    }

    internal sealed record Frame(Flow Flow, FrameKind Kind, string Text);
}
