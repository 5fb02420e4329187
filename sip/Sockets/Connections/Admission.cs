using System.Runtime.InteropServices;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>Knows every connection, and decides whether there is room for one more. Used from any thread.</summary>
internal sealed class Admission(Reactor reactor)
{
    /// <summary>File descriptors left for the rest of the process: its libraries, links, store and admin port.</summary>
    private const int ReservedFiles = 512;

    /// <summary>How long a handshake is safe from equals. Without that, a storm would displace each before it ends.</summary>
    private const int HandshakeGrace = 3000;

    private readonly Lock _gate = new();
    private readonly Dictionary<Connection, bool> _countedBySource = [];
    private readonly Dictionary<Endpoint, int> _sources = [];
    private readonly Dictionary<Endpoint, List<Handshake>> _handshakes = [];
    private readonly long _maxConnections = MaxConnections(reactor.Options);
    private int _handshakeCount;
    private bool _closed;

    public bool TryAdmit(Connection connection, bool countSource, bool handshakes)
    {
        Refusal? refusal;
        lock (_gate)
        {
            if (_closed) return false;
            refusal = Admit(connection, countSource, handshakes);
        }

        if (refusal is not null) reactor.Refuse(refusal.Value);
        return refusal is null;
    }

    /// <summary>Counts a connection against the client that its PROXY header names, in place of the load balancer.</summary>
    public bool TryReadmit(Connection connection, Endpoint? client)
    {
        if (client is null) return true;
        lock (_gate)
        {
            if (!_countedBySource.ContainsKey(connection)) return false;
            if (!IsFull(client.Value.Source))
            {
                Remove(connection);
                connection.Relocate(client.Value);
                return TryAdmit(connection, countSource: true, handshakes: true);
            }
        }

        reactor.Refuse(Refusal.TooManyFromSource);
        return false;
    }

    public void EndHandshake(Connection connection)
    {
        lock (_gate)
        {
            if (!_handshakes.TryGetValue(connection.Remote.Source, out List<Handshake>? peers)) return;
            _handshakeCount -= peers.RemoveAll(handshake => handshake.Connection == connection);
            if (peers.Count == 0) _handshakes.Remove(connection.Remote.Source);
        }
    }

    public void Remove(Connection connection)
    {
        lock (_gate)
        {
            EndHandshake(connection);
            if (!_countedBySource.Remove(connection, out bool counted) || !counted) return;
            if (--_sources[connection.Remote.Source] == 0) _sources.Remove(connection.Remote.Source);
        }
    }

    /// <summary>Admits no more, and returns those that are left.</summary>
    public Connection[] Close()
    {
        lock (_gate)
        {
            _closed = true;
            return [.. _countedBySource.Keys];
        }
    }

    private static long MaxConnections(SocketNetworkOptions options)
    {
        long files = options.Portable ? int.MaxValue : Libc.OpenFileLimit();
        return Math.Min(options.MaxConnections > 0 ? options.MaxConnections : int.MaxValue, Math.Max(files / 2, files - ReservedFiles));
    }

    private bool IsFull(Endpoint source) =>
        reactor.Options.MaxConnectionsPerSource is > 0 and int limit && _sources.GetValueOrDefault(source) >= limit;

    private Refusal? Admit(Connection connection, bool countSource, bool handshakes)
    {
        Endpoint source = connection.Remote.Source;
        if (_countedBySource.Count >= _maxConnections) return Refusal.TooManyConnections;
        if (countSource && IsFull(source)) return Refusal.TooManyFromSource;
        if (handshakes)
        {
            if (_handshakeCount >= reactor.Options.MaxHandshakes && !TryDisplace(source)) return Refusal.TooManyHandshakes;
            (CollectionsMarshal.GetValueRefOrAddDefault(_handshakes, source, out _) ??= []).Add(new(connection, reactor.Now));
            _handshakeCount++;
        }

        if (countSource) CollectionsMarshal.GetValueRefOrAddDefault(_sources, source, out _)++;
        _countedBySource[connection] = countSource;
        return null;
    }

    // A source that holds more than its share gives up its oldest place. Failing that, whoever has dawdled longest does.
    private bool TryDisplace(Endpoint newcomer)
    {
        if (_handshakes.Values.MaxBy(peers => peers.Count) is not { } greediest) return false;
        Handshake victim = greediest[0];
        if (greediest.Count <= 1 + (_handshakes.GetValueOrDefault(newcomer)?.Count ?? 0))
        {
            victim = _handshakes.Values.MinBy(peers => peers[0].Started)![0];
            if (reactor.Now - victim.Started < HandshakeGrace) return false;
        }

        EndHandshake(victim.Connection);
        reactor.Refuse(Refusal.TooManyHandshakes);
        victim.Connection.Fail(CloseReason.SlowSender);
        return true;
    }

    private readonly record struct Handshake(Connection Connection, long Started);
}
