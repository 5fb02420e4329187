using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>RFC 3261 §17.1.2. It needs no Completed state, because responses that match nothing are dropped.</summary>
internal sealed class NonInviteClientTransaction(
    SipEngine engine, ulong branch, SipMethod method, Flow flow, byte[] request, IResponseHandler? handler)
    : ClientTransaction(engine, branch, method, flow, request, handler)
{
    private bool _proceeding;

    internal override void OnResponse(SipMessage response)
    {
        _proceeding = true;
        if (response.Status >= 200) Terminate();
        Handler?.OnResponse(this, response);
    }

    private protected override int NextInterval(int interval) => _proceeding ? SipTimers.T2 : Math.Min(interval * 2, SipTimers.T2);

    // Timer F.
    private protected override void OnDeadline() => Fail(TransactionFailure.Timeout);
}
