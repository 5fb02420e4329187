using EdgeTier.Link.Sessions;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Routing;

/// <summary>
/// Sends an INVITE's final response again, to the flows that the caller has now. Phones match a response by its branch,
/// so one that has it already, or is not the caller after all, takes no harm.
/// </summary>
internal sealed class Redelivery(Dispatch dispatch, ServerTransaction transaction, Party caller) : Timed
{
    private byte[] _refusal = [];
    private bool _isCertain;
    private long _refusedAt;
    private int _interval = SipTimers.T1;

    private long AskedAt => dispatch.Loop.UnixNow - (dispatch.Loop.Now - transaction.ReceivedAt);

    /// <summary>A callee repeats its 2xx by itself, for as long as no ACK comes.</summary>
    public void RepeatAnswer(byte[] answer) => LookUp(targets => Send(answer, targets));

    /// <summary>
    /// Nobody else repeats a refusal, and an edge acknowledges it before the phone has it. So the caller's flow is
    /// watched for as long as timer H runs.
    /// </summary>
    /// <param name="refusal">As it was sent.</param>
    /// <param name="isCertain">False if the call may be going on through another replica.</param>
    public void WatchOver(byte[] refusal, bool isCertain)
    {
        (_refusal, _isCertain, _refusedAt) = (refusal, isCertain, dispatch.Loop.Now);
        dispatch.Loop.Schedule(this, _interval);
    }

    protected override void OnDue()
    {
        if (_isCertain && (transaction.Flow is DetourFlow || dispatch.Reach.IsLost(transaction.Flow))) LookUp(targets => Send(_refusal, targets));
        else LookUp(SendIfMoved);
        _interval = Math.Min(2 * _interval, SipTimers.T2);
        if (dispatch.Loop.Now + _interval < _refusedAt + SipTimers.Timeout) dispatch.Loop.Schedule(this, _interval);
    }

    private void LookUp(Action<List<Target>> then) => new DeviceSearch(dispatch.Location, caller, [new Target(caller)], AskedAt) { InDialog = true }.LookUp(then);

    /// <summary>After a NAT rebinds or the network changes, the old flow looks well, but a new registration has taken its place.</summary>
    private void SendIfMoved(List<Target> targets)
    {
        if (!targets.Exists(target => target.Binding is not null && target.Party.Flow == caller.Flow)) Send(_refusal, targets.Where(target => target.Binding?.RefreshedAt > AskedAt));
    }

    private void Send(byte[] response, IEnumerable<Target> targets)
    {
        Flow used = transaction.Flow;
        foreach (Target target in targets.Where(target => target.Party.Peer is null).DistinctBy(target => target.Party.Flow))
        {
            // A response has a Via for an edge only if its request came through one.
            if (dispatch.Reach.To(target.Party).Flow is not { } flow || flow.IsInternal != used.IsInternal) continue;

            // The transaction's own flow repeats for itself, unless it is a detour, which holds no transaction.
            if (flow.Is(used) && used is not DetourFlow && (flow as LinkFlow)?.Phone == (used as LinkFlow)?.Phone) continue;
            dispatch.Engine.Send(flow is LinkFlow link ? new DetourFlow(link, null) : flow, response);
        }
    }
}
