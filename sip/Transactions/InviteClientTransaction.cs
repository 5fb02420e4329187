using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>RFC 3261 §17.1.1, with the Accepted state of RFC 6026 §7.2, CANCEL (§9.1) and timer C (§16.8).</summary>
internal sealed class InviteClientTransaction(SipEngine engine, ulong branch, Flow flow, byte[] request, IResponseHandler? handler)
    : ClientTransaction(engine, branch, SipMethod.Invite, flow, request, handler)
{
    private State _state;
    private byte[]? _cancelReason;
    private bool _cancelSent;
    private byte[] _ack = [];

    private enum State
    {
        Calling,
        Proceeding,
        Completed,
        Accepted,
    }

    public override void Cancel(ReadOnlySpan<byte> reason)
    {
        if (!IsPending || _cancelReason is not null) return;
        _cancelReason = reason.ToArray();

        // A CANCEL waits for a provisional response, lest it overtake the INVITE. Inside the tier it cannot.
        if (_state == State.Proceeding || Flow.IsInternal) SendCancel();

        // The call has been taken elsewhere, perhaps by this very device: it must not be made to ring now.
        else if (reason.SequenceEqual(CancelReasons.CompletedElsewhere)) StopRetransmitting();
    }

    internal override void OnResponse(SipMessage response)
    {
        switch (_state, response.Status)
        {
            case (State.Calling or State.Proceeding, < 200):
                OnProvisional(response);
                break;
            case (State.Calling or State.Proceeding, < 300):
                Finish(State.Accepted);
                Handler?.OnResponse(this, response);
                Request = [];
                break;
            case (State.Calling or State.Proceeding, _):
                OnRefusal(response);
                break;
            case (State.Accepted, >= 200 and < 300):
                Handler?.OnResponse(this, response);
                break;
            case (State.Completed, >= 300):
                Engine.Send(Flow, _ack);
                break;
        }
    }

    private protected override int NextInterval(int interval) => interval * 2;

    private protected override void OnDeadline()
    {
        if (!IsPending) Terminate();
        else if (_state == State.Proceeding && !_cancelSent) Cancel(CancelReasons.NoAnswer);
        else Fail(TransactionFailure.Timeout);
    }

    private void OnProvisional(SipMessage response)
    {
        if (!_cancelSent && (_state == State.Calling || response.Status > 100)) SetDeadline(SipTimers.C);
        _state = State.Proceeding;
        StopRetransmitting();
        if (_cancelReason is not null && !_cancelSent) SendCancel();
        Handler?.OnResponse(this, response);
    }

    private void OnRefusal(SipMessage response)
    {
        using (SipWriter ack = StartHopByHop(SipMethod.Ack, response)) _ack = ack.Finish().Written.ToArray();
        Engine.Send(Flow, _ack);
        Finish(State.Completed);
        if (Flow.IsReliable) Terminate();
        Handler?.OnResponse(this, response);
        Handler = null;
        Request = [];
    }

    // Timers D and M.
    private void Finish(State state)
    {
        _state = state;
        Settle();
        SetDeadline(SipTimers.Timeout);
    }

    private void SendCancel()
    {
        _cancelSent = true;
        SetDeadline(SipTimers.Timeout);
        using SipWriter cancel = StartHopByHop(SipMethod.Cancel, null);
        if (_cancelReason is [_, ..]) cancel.Write($"Reason: {_cancelReason}\r\n");
        Engine.StartTransaction(Flow, Branch, SipMethod.Cancel, cancel.Finish().Written, null);
    }

    /// <summary>RFC 3261 §9.1 and §17.1.1.3: CANCEL and ACK repeat the INVITE's addressing.</summary>
    private SipWriter StartHopByHop(SipMethod method, SipMessage? acknowledged)
    {
        SipMessage invite = SipMessage.Parse(Request)!;
        return SipWriter.Rent()
            .Write($"{method.Name} {invite.RequestUriText} SIP/2.0\r\nVia: {invite.Values(HeaderName.Via)[0]}\r\nMax-Forwards: 70\r\n")
            .Copy(invite, HeaderName.Route)
            .Copy(invite, HeaderName.From)
            .Copy(acknowledged ?? invite, HeaderName.To)
            .Copy(invite, HeaderName.CallId)
            .Write($"CSeq: {invite.CSeq} {method.Name}\r\n");
    }
}
