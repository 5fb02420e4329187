using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Sip.Proxy;

/// <summary>Forks a request, and turns the answers of its branches into the one that the caller gets (RFC 3261 §16.7).</summary>
public abstract class ResponseContext(SipLoop loop, ServerTransaction transaction) : Timed, IRequestOwner
{
    private readonly List<Branch> _branches = [];
    private BestResponse _best;
    private bool _stopped;
    private bool _cancelled;
    private bool _retargeted;

    public ServerTransaction Transaction => transaction;

    /// <summary>How long branches of one priority ring, when there is something else to try.</summary>
    protected abstract int RingTime { get; }

    /// <summary>Whether <see cref="Retarget"/> might offer a branch. One is taken at most.</summary>
    protected abstract bool MayRetarget { get; }

    public void Fork(params IEnumerable<Branch> branches)
    {
        _branches.AddRange(branches.OrderByDescending(branch => branch.Priority));
        transaction.Owner = this;
        Advance();
    }

    public void OnCancel(ServerTransaction invite, SipMessage cancel) => Abandon(cancel[HeaderName.Reason]);

    internal void OnResponse(Branch branch, SipMessage response)
    {
        if (response.Status >= 300)
        {
            OnEnded(branch, response.Status, response);
        }
        else if (response.Status >= 200 || (response.Status > 100 && transaction.IsPending))
        {
            using (var edit = MessageEditor.Of(response)) Deliver(edit, branch);
            if (response.Status >= 200) Stop(CancelReasons.CompletedElsewhere);
        }
    }

    internal void OnEnded(Branch branch, int status, SipMessage? response)
    {
        // The caller asked for the first target, and wants to know why that failed.
        if (!_retargeted) Consider(branch, status, response);
        if (status >= 600) Stop(CancelReasons.DeclinedElsewhere);
        Advance();
    }

    /// <summary>The caller no longer wants the request.</summary>
    protected void Abandon(ReadOnlySpan<byte> reason)
    {
        _cancelled = true;
        Stop(reason);
    }

    /// <summary>Passes a response to the caller. The branch is null for the best of the refusals.</summary>
    protected abstract void Deliver(MessageEditor response, Branch? branch);

    /// <summary>Gives the caller a refusal that no branch sent.</summary>
    protected abstract void Deliver(int status);

    /// <summary>Somewhere else to try, now that every branch has failed, and one with this. The best status is asked about first.</summary>
    protected abstract Branch? Retarget(int status);

    protected internal sealed override void OnDue() => CancelStarted(CancelReasons.NoAnswer);

    private void Consider(Branch branch, int status, SipMessage? response)
    {
        // What we or timer C cancelled rang for too long. Any other 487 is the caller's doing, perhaps by an early BYE.
        if (status == 487 && !_cancelled && (branch.WasCancelled || loop.Now - transaction.ReceivedAt >= SipTimers.C)) _best.Consider(408, null);

        // RFC 5626 §11.5: a 430 is for proxies alone.
        else if (status == 430) _best.Consider(480, null);

        // Step 6: a relayed 503 would tell the caller that we are down.
        else if (response?.Status == 503) _best.Consider(500, null);
        else _best.Consider(status, response);
    }

    private void Advance()
    {
        if (!transaction.IsPending) return;
        Branch? running = _branches.Find(branch => branch is { Breadth: > 0, IsDone: false });
        Branch? waiting = _stopped ? null : _branches.Find(branch => branch.Breadth == 0);
        if (waiting is not null && (running is null || running.Priority == waiting.Priority)) StartGroup(waiting.Priority, running is null);
        else if (running is null) Conclude();
    }

    /// <summary>RFC 5393 §5.3.3: what does not fit in Max-Breadth waits for a branch to end and give its share back.</summary>
    private void StartGroup(int priority, bool fresh)
    {
        int free = Forwarding.BreadthOf(transaction.Request) - _branches.Sum(branch => branch.IsDone ? 0 : branch.Breadth);
        List<Branch> group = _branches.FindAll(branch => branch.Breadth == 0 && branch.Priority == priority);
        if (group.Count > free) group.RemoveRange(free, group.Count - free);
        foreach (Branch branch in group) branch.Breadth = free / group.Count;

        if (fresh) Unschedule();
        if (fresh && ((MayRetarget && !_retargeted) || _branches.Exists(branch => branch.Breadth == 0))) loop.Schedule(this, RingTime);
        foreach (Branch branch in group) branch.Start();
    }

    private void Conclude()
    {
        Unschedule();
        int status = _best.Status == 0 ? 480 : _best.Status;
        if (!_cancelled && !_retargeted && MayRetarget && _best.Others.Prepend(status).Select(Retarget).FirstOrDefault(branch => branch is not null) is { } further)
        {
            _stopped = false;
            _retargeted = true;
            _branches.Clear();
            Fork(further);
        }
        else if (_best.Response is { } response && (!_cancelled || status == 487))
        {
            using var edit = MessageEditor.Of(response);
            _best.AddOtherChallenges(edit);
            Deliver(edit, null);
        }
        else
        {
            Deliver(_cancelled ? 487 : status);
        }
    }

    private void Stop(ReadOnlySpan<byte> reason)
    {
        _stopped = true;
        Unschedule();
        CancelStarted(reason);
    }

    private void CancelStarted(ReadOnlySpan<byte> reason)
    {
        // Cancelling one may end it at once and start others, which are not meant.
        foreach (Branch branch in _branches.FindAll(branch => branch is { Breadth: > 0, IsDone: false }))
        {
            branch.WasCancelled = true;
            branch.Cancel(reason);
        }
    }
}
