using EdgeTier.Sip;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Draining;

/// <summary>
/// Lets the calls that are ringing finish, and then closes connections at a steady pace, because a closed connection is
/// the one signal that every phone acts on. A phone with no other edge is out of reach from then until this one is
/// back, so the closing starts late and ends soon. UDP flows are served to the end: their tokens outlive the process.
/// </summary>
internal sealed class Drain : Timed
{
    private const int Step = 100;
    private const int LeastPerStep = 20;

    // How long connections that are busy at their turn may keep the others waiting.
    private const int StragglerTime = 3_000;

    // Covers the moments when a call has no open transaction: a challenge being answered, or a 200 being repeated until its ACK.
    private const int QuietTime = 700;

    private readonly SipEngine _engine;
    private readonly FlowTable _flows;
    private readonly Action _done;
    private readonly Queue<HeldFlow> _left = new();
    private readonly long _startedAt;
    private readonly int _perStep;
    private readonly long _closingTime;
    private long _deadline;
    private bool _isClosing;
    private HashSet<long> _wereAsking = [];

    public Drain(SipEngine engine, FlowTable flows, long limit, Action done)
    {
        _engine = engine;
        _flows = flows;
        _done = done;
        _startedAt = engine.Loop.Now;
        _deadline = _startedAt + limit;

        // However many there are, a fifth of the time is left for stragglers.
        _perStep = (int)Math.Max(LeastPerStep, (flows.Connections.Count * Step / Math.Max(limit * 4 / 5, 1)) + 1);
        _closingTime = (flows.Connections.Count / _perStep * Step) + StragglerTime;
    }

    private long Now => _engine.Loop.Now;

    public void Start() => _engine.Loop.Schedule(this, Math.Min(Step, _deadline - Now));

    protected override void OnDue()
    {
        if (Now + Step >= _deadline || (_flows.Connections.Count == 0 && _engine.PendingCount == 0))
        {
            _done();
            return;
        }

        _isClosing = _isClosing || Now + _closingTime >= _deadline || !_engine.Pending.Any(transaction => transaction.ReceivedAt <= _startedAt);
        if (_isClosing) CloseSome();
        _engine.Loop.Schedule(this, Step);
    }

    private void CloseSome()
    {
        bool timeIsUp = Now + (2 * Step) >= _deadline;
        if (_left.Count == 0) _flows.Connections.ToList().ForEach(_left.Enqueue);
        HashSet<long> asking = [.. _engine.Pending.Select(transaction => transaction.Flow.ConnectionId)];
        for (int seen = _left.Count, closed = 0; seen > 0 && (timeIsUp || closed < _perStep); seen--)
        {
            HeldFlow held = _left.Dequeue();
            if (!held.Flow.IsOpen) continue;
            if (!timeIsUp && IsBusy(held, asking))
            {
                _left.Enqueue(held);
                continue;
            }

            if (held.Users.Count > 0) _deadline = Math.Min(_deadline, Now + _closingTime);
            held.Close(CloseReason.Drain);
            closed++;
        }

        _wereAsking = asking;
    }

    private bool IsBusy(HeldFlow held, HashSet<long> asking) =>
        asking.Contains(held.Flow.ConnectionId) || _wereAsking.Contains(held.Flow.ConnectionId)
        || _engine.AwaitsResponseOn(held.Flow) || Now - held.LastHeard < QuietTime;
}
