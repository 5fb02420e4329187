using EdgeTier.Sip;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Draining;

/// <summary>
/// Closes connections at a steady pace, because a closed connection is the one signal that every phone acts on. One
/// that is ringing or mid-transaction is spared until it is quiet, or time is up. UDP flows are served to the end:
/// their tokens outlive the process.
/// </summary>
internal sealed class Drain(SipEngine engine, FlowTable flows, long limit, Action done) : Timed
{
    private const int Step = 100;

    // A phone with no other edge is unreachable until this one is back, so a small drain should not dawdle.
    private const int LeastPerStep = 20;

    // Covers the moments when a call has no open transaction: a challenge being answered, or a 200 being repeated until its ACK.
    private const int QuietTime = 700;

    private readonly long _deadline = engine.Loop.Now + limit;
    private readonly Queue<HeldFlow> _left = new(flows.Connections);

    // The last fifth of the time is for stragglers.
    private readonly int _perStep = (int)Math.Max(LeastPerStep, (flows.Connections.Count * Step / Math.Max(limit * 4 / 5, 1)) + 1);
    private HashSet<long> _wereAsking = [];

    public void Start() => engine.Loop.Schedule(this, Math.Min(Step, limit));

    protected override void OnDue()
    {
        bool timeIsUp = engine.Loop.Now + (2 * Step) >= _deadline;
        if (_left.Count == 0 && flows.Connections.Count > 0) flows.Connections.ToList().ForEach(_left.Enqueue);
        if (engine.Loop.Now + Step >= _deadline || (flows.Connections.Count == 0 && engine.PendingCount == 0))
        {
            done();
            return;
        }

        HashSet<long> asking = [.. engine.Pending.Select(transaction => transaction.Flow.ConnectionId)];
        for (int seen = _left.Count, closed = 0; seen > 0 && (timeIsUp || closed < _perStep); seen--)
        {
            HeldFlow held = _left.Dequeue();
            if (!held.Flow.IsOpen) continue;
            if (!timeIsUp && IsBusy(held, asking))
            {
                _left.Enqueue(held);
                continue;
            }

            held.Close(CloseReason.Drain);
            closed++;
        }

        _wereAsking = asking;
        engine.Loop.Schedule(this, Step);
    }

    private bool IsBusy(HeldFlow held, HashSet<long> asking) =>
        asking.Contains(held.Flow.ConnectionId) || _wereAsking.Contains(held.Flow.ConnectionId)
        || engine.AwaitsResponseOn(held.Flow) || engine.Loop.Now - held.LastHeard < QuietTime;
}
