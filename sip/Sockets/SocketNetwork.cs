using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets.Connections;
using EdgeTier.Sip.Sockets.Datagrams;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets;

/// <summary>SIP over the machine's sockets: UDP, TCP, TLS, WS and WSS, on IPv4 and IPv6.</summary>
public sealed class SocketNetwork : INetwork, IAsyncDisposable
{
    private readonly Reactor _reactor;
    private readonly Switchboard _switchboard;
    private readonly List<Acceptor> _acceptors = [];
    private readonly Dictionary<Listener, UdpPort> _ports = [];

    /// <summary>Binds every listener, and fills in the ports that were 0.</summary>
    /// <exception cref="ListenException">One could not be bound, and so none is.</exception>
    public SocketNetwork(SipLoop loop, IReadOnlyList<Listener> listeners, SocketNetworkOptions options)
    {
        List<Socket> sockets = Binder.BindAll(listeners);
        Listeners = listeners;
        _reactor = new Reactor(loop, options);
        _switchboard = new Switchboard(_reactor);
        foreach ((Listener listener, Socket socket) in listeners.Zip(sockets))
        {
            if (listener.Transport == Transport.Udp) _ports[listener] = new UdpPort(_reactor, listener, socket);
            else _acceptors.Add(new Acceptor(_switchboard, listener, socket));
        }
    }

    public IReadOnlyList<Listener> Listeners { get; }

    public void Start(IFlowHandler handler) => _reactor.Start(handler);

    public void StopAccepting() => _reactor.Post(() => _acceptors.ForEach(acceptor => acceptor.Stop()));

    public Flow Datagram(Listener listener, Endpoint remote) => _ports[listener].FlowTo(remote);

    public Flow Connect(Transport transport, Endpoint remote, string host)
    {
        ArgumentOutOfRangeException.ThrowIfEqual((int)transport, (int)Transport.Udp, nameof(transport));
        Listener? listener = Listeners
            .Where(candidate => candidate.Transport == transport && CanReach(candidate.Local, remote))
            .MinBy(candidate => candidate.Local.IsV4 != remote.IsV4);
        return _switchboard.Connect(transport, remote, host, listener);
    }

    /// <summary>Closes everything at once. Each open connection is reported as <see cref="CloseReason.Done"/>.</summary>
    public async ValueTask DisposeAsync() => await _reactor.StopAsync(() =>
    {
        _acceptors.ForEach(acceptor => acceptor.Stop());
        foreach (UdpPort port in _ports.Values) port.Stop();
        _switchboard.CloseAll();
    }).ConfigureAwait(false);

    private static bool CanReach(Endpoint local, Endpoint remote) => local.IsUnspecified
        ? !local.IsV4 || remote.IsV4
        : local.IsV4 == remote.IsV4 && (!IPAddress.IsLoopback(local.Address) || IPAddress.IsLoopback(remote.Address));
}
