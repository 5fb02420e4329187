using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Peers;

/// <summary>A short memory of servers that timed out or sent 503, so that the next request tries them last (RFC 3263 §4.3).</summary>
public sealed class PeerHealth(SipLoop loop)
{
    private const int Memory = 30_000;
    private const int MaxCount = 4096;

    private readonly Dictionary<(Transport, Endpoint), (long Until, bool Answers)> _down = [];

    public bool IsUp(PeerAddress peer) => _down.GetValueOrDefault((peer.Transport, peer.Endpoint)).Until <= loop.Now;

    /// <summary>Whether it is up, or at least there to say 503.</summary>
    public bool Answers(PeerAddress peer) => IsUp(peer) || _down[(peer.Transport, peer.Endpoint)].Answers;

    public void MarkUp(Transport transport, Endpoint endpoint) => _down.Remove((transport, endpoint));

    public void MarkDown(Transport transport, Endpoint endpoint, bool answers = false)
    {
        if (_down.Count >= MaxCount) _down.Remove(_down.MinBy(entry => entry.Value.Until).Key);
        _down[(transport, endpoint)] = (loop.Now + Memory, answers);
    }

    /// <summary>Keeps the order otherwise.</summary>
    public List<T> UpFirst<T>(IEnumerable<T> servers, Func<T, PeerAddress> addressOf) => [.. servers.OrderByDescending(server => IsUp(addressOf(server)))];
}
