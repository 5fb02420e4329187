using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>A request that we sent, and want an answer to (RFC 3261 §17.1).</summary>
public abstract class ClientTransaction : Timed
{
    private int _interval = SipTimers.T1;
    private long _retransmitAt;
    private long _deadline;

    private protected ClientTransaction(SipEngine engine, ulong branch, SipMethod method, Flow flow, byte[] request, IResponseHandler? handler)
    {
        Engine = engine;
        Branch = branch;
        Method = method;
        Flow = flow;
        Request = request;
        Handler = handler;
    }

    public ulong Branch { get; }

    public SipMethod Method { get; }

    public Flow Flow { get; }

    /// <summary>Where responses come from, if that is another UDP port at the peer's address, as when its NAT has rebound.</summary>
    public Flow? Rebound { get; internal set; }

    /// <summary>As sent. Released once the handler has heard how the transaction ended.</summary>
    public byte[] Request { get; private protected set; }

    /// <summary>True until a final response or a failure.</summary>
    public bool IsPending { get; private set; } = true;

    /// <summary>The pending transactions of one flow form a list, so that its closing finds them at once.</summary>
    internal ClientTransaction? NextOnFlow { get; set; }

    internal ClientTransaction? PreviousOnFlow { get; set; }

    private protected SipEngine Engine { get; }

    private protected IResponseHandler? Handler { get; set; }

    /// <summary>RFC 3261 §9.1. Only an INVITE can be cancelled; for any other request this does nothing.</summary>
    /// <param name="reason">A Reason value (RFC 3326), or nothing.</param>
    public virtual void Cancel(ReadOnlySpan<byte> reason)
    {
    }

    internal abstract void OnResponse(SipMessage response);

    internal void Start()
    {
        Engine.Tracer?.OnSending(this);
        Engine.Send(Flow, Request);
        _retransmitAt = Flow.IsReliable ? long.MaxValue : Engine.Loop.Now + _interval;
        SetDeadline(SipTimers.Timeout);
    }

    internal void Fail(TransactionFailure failure)
    {
        if (!IsPending) return;
        Engine.Tracer?.OnFailed(this, failure);
        Terminate();
        Handler?.OnFailure(this, failure);
        Request = [];
    }

    protected internal sealed override void OnDue()
    {
        if (Engine.Loop.Now >= _deadline)
        {
            OnDeadline();
            return;
        }

        // Timers A and E.
        if (Handler?.IsWanted != false) Engine.Send(Flow, Request);
        _interval = NextInterval(_interval);
        _retransmitAt = Engine.Loop.Now + _interval;
        Reschedule();
    }

    private protected abstract int NextInterval(int interval);

    private protected abstract void OnDeadline();

    private protected void SetDeadline(int delay)
    {
        _deadline = Engine.Loop.Now + delay;
        Reschedule();
    }

    private protected void StopRetransmitting()
    {
        _retransmitAt = long.MaxValue;
        Reschedule();
    }

    private protected void Settle()
    {
        if (!IsPending) return;
        IsPending = false;
        _retransmitAt = long.MaxValue;
        Engine.Clients.OnSettled(this);
    }

    private protected void Terminate()
    {
        Settle();
        Unschedule();
        Engine.Clients.Remove(this);
    }

    private void Reschedule() => Engine.Loop.Schedule(this, Math.Min(_retransmitAt, _deadline) - Engine.Loop.Now);
}
