using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Peers;

/// <summary>Flows toward servers, with one connection to each kept for reuse (RFC 3261 §18.1.1).</summary>
public sealed class PeerFlows(SipLoop loop, INetwork network)
{
    /// <summary>Past this, the one unused for longest is closed.</summary>
    public const int MaxConnections = 1024;

    private readonly Dictionary<PeerAddress, (Flow Flow, long UsedAt)> _connections = [];

    public bool HasListeners => network.Listeners.Count > 0;

    /// <summary>Null when we have no listener of that transport and family, and so no address to be answered at.</summary>
    public Flow? To(PeerAddress peer)
    {
        Listener? listener = network.Listeners
            .Where(listener => listener.Transport == peer.Transport && listener.CanReach(peer.Endpoint))
            .MaxBy(listener => listener.Local.IsV4 == peer.Endpoint.IsV4);
        if (listener is null) return null;
        if (peer.Transport == Transport.Udp) return network.Datagram(listener, peer.Endpoint);

        if (!_connections.TryGetValue(peer, out (Flow Flow, long) known) || !known.Flow.IsOpen)
        {
            if (_connections.Count >= MaxConnections) CloseOne();
            known.Flow = network.Connect(peer.Transport, peer.Endpoint, peer.Host.Length > 0 ? peer.Host : peer.Endpoint.Host);
        }

        _connections[peer] = (known.Flow, loop.Now);
        return known.Flow;
    }

    private void CloseOne()
    {
        (PeerAddress peer, (Flow flow, _)) = _connections.MinBy(entry => entry.Value.Flow.IsOpen ? entry.Value.UsedAt : -1);
        _connections.Remove(peer);
        flow.Close(CloseReason.Done);
    }
}
