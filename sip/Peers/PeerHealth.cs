using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Peers;

/// <summary>A short memory of servers that timed out or sent 503, so that the next request tries them last (RFC 3263 §4.3).</summary>
public sealed class PeerHealth(SipLoop loop)
{
    private const int Memory = 30_000;
    private const int MaxCount = 4096;

    private readonly Dictionary<(Transport, Endpoint), long> _downUntil = [];

    public bool IsUp(PeerAddress peer) => _downUntil.GetValueOrDefault((peer.Transport, peer.Endpoint)) <= loop.Now;

    public void MarkUp(Transport transport, Endpoint endpoint) => _downUntil.Remove((transport, endpoint));

    public void MarkDown(Transport transport, Endpoint endpoint)
    {
        if (_downUntil.Count >= MaxCount) _downUntil.Remove(_downUntil.MinBy(entry => entry.Value).Key);
        _downUntil[(transport, endpoint)] = loop.Now + Memory;
    }

    /// <summary>Keeps the order otherwise.</summary>
    public List<T> UpFirst<T>(IEnumerable<T> servers, Func<T, PeerAddress> addressOf) => [.. servers.OrderByDescending(server => IsUp(addressOf(server)))];
}
