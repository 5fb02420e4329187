using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Routing;

/// <summary>
/// A branch with several ways to one party, tried in turn. A way that is merely silent stays open while the next is
/// tried, since it may only be slow. The first on which the party speaks wins, and the others are cancelled.
/// </summary>
internal abstract class FailoverBranch : Branch, IResponseHandler
{
    /// <summary>How long a cancelled branch that nobody has answered waits, in case a 200 is crossing the CANCEL.</summary>
    private const int CancelGrace = 1_000;

    /// <summary>How much longer one that was ringing waits for its 487. The CANCEL has been sent four times by then.</summary>
    private const int RingingGrace = 4_000;

    private readonly Alarm _alarm;
    private bool _cancelled;
    private bool _isOverdue;

    protected FailoverBranch(Dispatch dispatch, ProxiedRequest request)
        : base(request)
    {
        Dispatch = dispatch;
        Request = request;
        _alarm = new Alarm(OnAlarm);
    }

    /// <summary>The target that last spoke.</summary>
    public Target? Current { get; private set; }

    protected Dispatch Dispatch { get; }

    protected ProxiedRequest Request { get; }

    protected List<Attempt> Attempts { get; } = new(1);

    /// <summary>Whether it is still worth trying another way.</summary>
    protected bool IsSeeking => !IsDone && !_cancelled && Request.Transaction.IsPending && !Attempts.Exists(attempt => attempt is { IsLive: true, WasHeard: true });

    protected bool HasLiveAttempt => Attempts.Exists(attempt => attempt.IsLive);

    /// <summary>How long a way may be silent before the next is tried.</summary>
    protected abstract int Patience { get; }

    public void OnResponse(ClientTransaction transaction, SipMessage response)
    {
        Attempt attempt = AttemptOf(transaction);
        if (response.Status is >= 200 and < 300)
        {
            Choose(attempt, response);
        }
        else if (attempt.IsSuperseded)
        {
            // The party has spoken elsewhere.
        }
        else if (response.Status == 100)
        {
            attempt.WasHeard = true;
            if (Request.IsResumed && transaction.Flow.IsInternal && Responses.SaysAnswered(response)) Request.OnAnsweredBefore();
        }
        else if (response.Status >= 300 && IsFailureOfWay(attempt, response))
        {
            attempt.Refusal = response;
            OnWayFailed(attempt, response.Status);
            MoveOn();
        }
        else
        {
            Choose(attempt, response);
        }
    }

    public void OnFailure(ClientTransaction transaction, TransactionFailure failure)
    {
        Attempt attempt = AttemptOf(transaction);
        if (attempt.IsSuperseded) return;
        OnWayFailed(attempt, failure == TransactionFailure.Timeout ? 408 : 503);
        MoveOn();
    }

    protected sealed override void Start() => Seek();

    protected sealed override void Cancel(ReadOnlySpan<byte> reason)
    {
        _cancelled = true;
        foreach (Attempt attempt in Attempts) attempt.Transaction.Cancel(reason);
        SeekAgainIn(HasLiveAttempt ? CancelGrace : 0);
    }

    /// <summary>Tries the next way, asks to be called again, or gives up.</summary>
    protected abstract void Seek();

    /// <summary>Whether a final response says that the party was not reached, and so is not its answer.</summary>
    protected abstract bool IsFailureOfWay(Attempt attempt, SipMessage response);

    /// <summary>A timeout counts as 408, and a closed flow as 503 (RFC 3261 §16.9).</summary>
    protected abstract void OnWayFailed(Attempt attempt, int status);

    /// <summary>The party has spoken, or, with no target, the branch has given up.</summary>
    protected virtual void OnOutcome(Target? reached, int status)
    {
    }

    protected void Try(Target target, Flow next)
    {
        int round = Attempts.Count(attempt => attempt.Target.IsSameWayAs(target) && attempt.Transaction.Flow.IsOpen);
        if (!Forwarding.Fits(Request.Transaction.Request, next)) GiveUp(513);
        else Attempts.Add(new Attempt(target, Request.Send(this, target, next, round)));
        SeekAgainIn(Patience);
    }

    /// <summary>RFC 5630 §5.3: a sips: request is secure on every hop, the last included, and goes to no sip: Contact.</summary>
    protected bool IsSecureEnough(Target target) =>
        !Request.Transaction.Request.RequestUri.IsSecure
        || ((target.Party.Flow?.Transport ?? target.Party.Peer?.Transport) is { IsSecure: true }
            && (target is not { Binding: not null, Uri: { } contact } || new SipUri(contact).IsSecure));

    protected void SeekAgainIn(int delay) => Dispatch.Loop.Schedule(_alarm, delay);

    /// <summary>Takes a response for the party's own.</summary>
    protected void Choose(Attempt winner, SipMessage response)
    {
        winner.WasHeard = true;
        Current = winner.Target;
        Supersede(except: winner, CancelReasons.CompletedElsewhere);
        if (response.Status >= 200) _alarm.Unschedule();
        Request.OnAnswered(winner.Target, response.Status);
        OnOutcome(winner.Target, response.Status);
        Report(response);
    }

    /// <summary>Cancels the copies that are still out. Only a 2xx to one of them counts after this.</summary>
    protected void Supersede(Attempt? except, ReadOnlySpan<byte> reason)
    {
        foreach (Attempt other in Attempts)
        {
            if (other == except || !other.IsLive) continue;
            other.IsSuperseded = true;
            other.Transaction.Cancel(reason);
        }
    }

    protected void GiveUp(int status)
    {
        _alarm.Unschedule();
        OnOutcome(null, status);
        Fail(status);
    }

    private Attempt AttemptOf(ClientTransaction transaction)
    {
        int index = 0;
        while (Attempts[index].Transaction != transaction) index++;
        return Attempts[index];
    }

    private void MoveOn()
    {
        if (IsSeeking) Seek();
        else if (!HasLiveAttempt) GiveUp(487);
    }

    private void OnAlarm()
    {
        if (IsSeeking)
        {
            Seek();
        }
        else if (_cancelled && !_isOverdue && Attempts.Exists(attempt => attempt is { IsLive: true, WasHeard: true }))
        {
            _isOverdue = true;
            SeekAgainIn(RingingGrace);
        }
        else if (_cancelled)
        {
            GiveUp(487);
        }
    }
}
