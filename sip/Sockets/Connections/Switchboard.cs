using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using EdgeTier.Sip.Sockets.Layers;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>Makes connections out of sockets, accepted or opened, and takes them through their handshakes.</summary>
internal sealed class Switchboard(Reactor reactor)
{
    private const int IpBindAddressNoPort = 24;
    private const int TcpUserTimeout = 18;
    private const int LongestUnacknowledged = 15_000;

    private readonly TlsHandshake _tls = new(reactor.Options);

    // Handshakes take at most half the cores, one step at a time, so that a storm leaves the thread pool to others too.
    private readonly TaskFactory _workers = new(
        CancellationToken.None,
        TaskCreationOptions.HideScheduler,
        TaskContinuationOptions.None,
        new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, Math.Max(1, Environment.ProcessorCount / 2), maxItemsPerTask: 1).ConcurrentScheduler);

    public Reactor Reactor => reactor;

    public Admission Admission { get; } = new(reactor);

    public Backlog Backlog { get; } = new();

    public void Accept(Socket socket, Listener listener)
    {
        Connection connection;
        try
        {
            socket.Blocking = false;
            socket.NoDelay = true;
            Endpoint local = listener.Local.IsUnspecified ? Endpoint.From((IPEndPoint)socket.LocalEndPoint!) : listener.Local;
            connection = new(this, socket, listener.Transport, listener, local, Endpoint.From((IPEndPoint)socket.RemoteEndPoint!), host: null);
        }
        catch (SocketException)
        {
            socket.Dispose();
            return;
        }

        bool proxied = listener.ProxyProtocol && IsProxy(connection.Remote.Address);
        bool handshakes = proxied || listener.Transport != Transport.Tcp;
        if (!Admission.TryAdmit(connection, countSource: !proxied, handshakes)) socket.Dispose();
        else if (handshakes) Negotiate(connection, proxied);
        else connection.Open(layer: null);
    }

    /// <summary>Runs on the loop, because a Via needs the local address that only starting to connect can give.</summary>
    public Flow Connect(Transport transport, Endpoint remote, string host, Listener? listener)
    {
        Endpoint any = Endpoint.From(remote.IsV4 ? IPAddress.Any : IPAddress.IPv6Any, 0);
        Endpoint local = listener is { Local.IsUnspecified: false } ? listener.Local with { Port = 0 } : any;
        Socket? socket = TryDial(ref local, remote);
        Connection connection = new(this, socket, transport, listener, local, remote, host);
        if (!reactor.Post(Register)) socket?.Dispose();
        return connection;

        void Register()
        {
            if (socket is not null && Admission.TryAdmit(connection, countSource: false, handshakes: false)) connection.AwaitConnect();
            else connection.Finish(CloseReason.Unreachable);
        }
    }

    public void Negotiate(Connection connection, bool proxied)
    {
        Wire wire = connection.StartHandshake(_workers);
        _ = _workers.StartNew(() => NegotiateAsync(connection, wire, proxied));
    }

    public void CloseAll()
    {
        foreach (Connection connection in Admission.Close()) connection.Finish(CloseReason.Done);
    }

    private static Socket? TryDial(ref Endpoint local, Endpoint remote)
    {
        Socket? socket = null;
        try
        {
            socket = new(Binder.FamilyOf(remote), SocketType.Stream, ProtocolType.Tcp) { Blocking = false, NoDelay = true };

            if (OperatingSystem.IsLinux())
            {
                // Leaves the port to connect, which may use one port for many peers.
                socket.SetRawSocketOption((int)SocketOptionLevel.IP, IpBindAddressNoPort, BitConverter.GetBytes(1));

                // A firewall that has forgotten the connection says nothing, and the kernel would retry for a quarter of an hour.
                socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, TcpUserTimeout, BitConverter.GetBytes(LongestUnacknowledged));
            }

            socket.Bind(local.ToIPEndPoint());
            try { socket.Connect(remote.ToIPEndPoint()); }
            catch (SocketException fault) when (fault.SocketErrorCode is SocketError.WouldBlock or SocketError.InProgress) { }

            local = Endpoint.From((IPEndPoint)socket.LocalEndPoint!);
            return socket;
        }
        catch (SocketException)
        {
            socket?.Dispose();
            return null;
        }
    }

    private bool IsProxy(IPAddress address) => reactor.Options.ProxySources.Any(network => network.Contains(address));

    private async Task NegotiateAsync(Connection connection, Wire wire, bool proxied)
    {
        Stream stream = wire;
        Refusal? blame = null;
        try
        {
            string? host = connection.Host;
            if (host is null) await wire.AwaitInputAsync().ConfigureAwait(false);
            if (proxied)
            {
                blame = Refusal.BadProxyHeader;
                Endpoint? client = await ProxyHeader.ReadAsync(wire).ConfigureAwait(false);

                // Admission counts its own refusals, and a load balancer's health check says no more than the header.
                blame = null;
                if (!Admission.TryReadmit(connection, client)) throw new IOException("The client is over a limit.");
                if (connection.Transport != Transport.Tcp) await wire.AwaitInputAsync().ConfigureAwait(false);
            }

            if (connection.Transport.IsSecure)
            {
                blame = Refusal.NoCertificate;
                Task<SslStream> secured = host is null ? _tls.AcceptAsync(wire) : _tls.ConnectAsync(wire, host);
                blame = Refusal.TlsFailed;
                stream = await secured.ConfigureAwait(false);
            }

            blame = Refusal.BadWebSocketUpgrade;
            Layer? layer = connection.Transport switch
            {
                Transport.Tcp => null,
                Transport.Tls => new TlsLayer((SslStream)stream),
                _ when host is null => await WebSocketUpgrade.AcceptAsync(stream).ConfigureAwait(false),
                _ => await WebSocketUpgrade.RequestAsync(stream, host, connection.Remote.Port, reactor.Options.WebSocketPath).ConfigureAwait(false),
            };
            if (!reactor.Post(() => connection.Open(layer))) layer?.Dispose();
        }
        catch (Exception fault)
        {
            if (!Layer.IsPeerFault(fault)) reactor.Loop.Report(fault);
            if (blame is { } refusal && connection.IsOpen) reactor.Refuse(refusal);
            await stream.DisposeAsync().ConfigureAwait(false);
            connection.Fail(CloseReason.Malformed);
        }
    }
}
