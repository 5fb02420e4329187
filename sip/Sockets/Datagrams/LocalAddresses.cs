using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>
/// Which of our addresses each peer of a wildcard listener talks to, since its NAT lets in no other. Two generations
/// bound the table: a peer that is forgotten gets the routing table's choice until it next sends.
/// </summary>
internal sealed class LocalAddresses(Endpoint bound)
{
    private const int GenerationSize = 131_072;

    private readonly Lock _gate = new();
    private Dictionary<Endpoint, Endpoint> _young = [];
    private Dictionary<Endpoint, Endpoint> _old = [];

    public void Remember(Endpoint remote, Endpoint local)
    {
        lock (_gate)
        {
            if (_young.Count == GenerationSize)
            {
                (_young, _old) = (_old, _young);
                _young.Clear();
            }

            _young[remote] = local;
        }
    }

    public void Forget(Endpoint remote)
    {
        lock (_gate)
        {
            _young.Remove(remote);
            _old.Remove(remote);
        }
    }

    /// <summary>The wildcard itself if no route leads to the peer.</summary>
    public Endpoint For(Endpoint remote)
    {
        lock (_gate)
        {
            if (_young.TryGetValue(remote, out Endpoint known) || _old.TryGetValue(remote, out known)) return known;
        }

        try
        {
            // Connecting a UDP socket sends nothing. It only asks the routing table.
            using Socket probe = new(Binder.FamilyOf(remote), SocketType.Dgram, ProtocolType.Udp);
            probe.Connect(remote.ToIPEndPoint());
            Endpoint local = Endpoint.From(((IPEndPoint)probe.LocalEndPoint!).Address, bound.Port);
            Remember(remote, local);
            return local;
        }
        catch (SocketException)
        {
            return bound;
        }
    }
}
