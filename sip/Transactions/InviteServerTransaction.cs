using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>RFC 3261 §17.2.1, with the Accepted state of RFC 6026 §7.1.</summary>
internal sealed class InviteServerTransaction : ServerTransaction
{
    private const int TryingDelay = 200;

    private State _state;
    private byte[]? _last;
    private int _interval;
    private long _giveUpAt;
    private bool _hasRung;

    public InviteServerTransaction(SipEngine engine, UInt128 key, SipMessage request, Flow flow)
        : base(engine, key, request, flow)
    {
        CallKey = TransactionKey.OfCall(request, flow);

        // Inside the tier nothing retransmits, and an edge's 100 is kept to mean that the device has the request.
        if (!flow.IsInternal) engine.Loop.Schedule(this, TryingDelay);
    }

    private enum State
    {
        Proceeding,
        Completed,
        Confirmed,
        Accepted,
    }

    public UInt128 CallKey { get; }

    public override byte[]? Refusal => _state == State.Completed ? _last : null;

    public override void Send(int status, ReadOnlySpan<byte> response)
    {
        if (_state != State.Proceeding)
        {
            // RFC 3261 §16.7 step 5: every 2xx must reach the caller, who alone can end the call that it made.
            if (status is >= 200 and < 300) Engine.Send(Flow, response);
            return;
        }

        if (status == 100 && _last is not null) return;
        if (status is > 100 and < 300 && !_hasRung) NoteRinging();
        Transmit(status, response);
        _last = status is >= 200 and < 300 ? null : response.ToArray();
        Unschedule();
        if (status >= 200) Finish(status < 300 ? State.Accepted : State.Completed);
    }

    public override void Accept()
    {
        if (_state != State.Proceeding) return;
        _last = null;
        Finish(State.Accepted);
    }

    /// <returns>False if the ACK is for a 2xx, and so not this transaction's to absorb.</returns>
    public bool OnAck()
    {
        if (_state != State.Completed) return _state != State.Accepted;
        _state = State.Confirmed;
        _last = null;
        if (Flow.IsReliable) Terminate();
        else Engine.Loop.Schedule(this, SipTimers.T4);
        return true;
    }

    /// <summary>RFC 6026 has the Accepted state keep silent, but a pod that has resumed the request would take that for a dead end.</summary>
    internal override void OnRetransmission(SipMessage request, Flow flow)
    {
        base.OnRetransmission(request, flow);
        if (_state != State.Accepted || !flow.IsInternal) return;
        using SipWriter answered = Responses.Start(request, flow, 100, Responses.Answered);
        Engine.Send(flow, answered.Finish().Written);
    }

    protected internal override void OnDue()
    {
        if (_state == State.Proceeding)
        {
            Respond(100);
        }
        else if (_state == State.Completed && Engine.Loop.Now < _giveUpAt)
        {
            // Timer G.
            Repeat();
            _interval = Math.Min(_interval * 2, SipTimers.T2);
            Engine.Loop.Schedule(this, Math.Min(_interval, _giveUpAt - Engine.Loop.Now));
        }
        else
        {
            // Timers H, I and L.
            Terminate();
        }
    }

    private protected override void Repeat()
    {
        if (_last is not null) Engine.Send(Flow, _last);
    }

    private void Finish(State state)
    {
        Settle();
        _state = state;
        _giveUpAt = Engine.Loop.Now + SipTimers.Timeout;
        _interval = state == State.Accepted || Flow.IsReliable ? SipTimers.Timeout : SipTimers.T1;
        Engine.Loop.Schedule(this, _interval);
    }

    private void NoteRinging()
    {
        _hasRung = true;
        if (!Flow.IsInternal && !Request.IsInDialog) Engine.Counters.CallSetUp.Add(Engine.Loop.Now - ReceivedAt);
    }
}
