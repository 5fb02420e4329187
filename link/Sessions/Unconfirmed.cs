using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Link.Sessions;

/// <summary>
/// Remembers what was just sent over links and gets no answer, such as ACKs, for as long as it takes to notice that
/// a link has died with them inside.
/// </summary>
public sealed class Unconfirmed<T>(SipLoop loop) : Timed
{
    private const int Memory = LinkSession.SilenceLimit + 600;
    private const int MaxCount = 32_768;

    private readonly Queue<(long Until, LinkSession Session, T Item)> _recent = new();

    public void Add(LinkSession session, T item)
    {
        if (_recent.Count == MaxCount) _recent.Dequeue();
        _recent.Enqueue((loop.Now + Memory, session, item));
        if (!IsScheduled) loop.Schedule(this, Memory);
    }

    public List<T> SentOver(LinkSession session) =>
        [.. _recent.Where(entry => entry.Session == session && entry.Until > loop.Now).Select(entry => entry.Item)];

    protected override void OnDue()
    {
        while (_recent.TryPeek(out (long Until, LinkSession, T) oldest) && oldest.Until <= loop.Now) _recent.Dequeue();
        if (_recent.Count > 0) loop.Schedule(this, SipLoop.Resolution.Milliseconds * 10);
    }
}
