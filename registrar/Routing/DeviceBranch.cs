using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Routing;

/// <summary>
/// RFC 5626 §7: one device, one flow at a time. Silence, a dead link or a refusal of the way itself, such as 430, moves on to
/// the next flow; any other answer is the device's own. With no flow left, it waits a little for a device that
/// is likely to come back.
/// </summary>
internal sealed class DeviceBranch(Dispatch dispatch, ProxiedRequest request, DeviceSearch search) : FailoverBranch(dispatch, request)
{
    private const int LongestHold = 10_000;
    private const int HoldInDialog = 8_000;
    private const int PollWhileHolding = 100;
    private const int PollWhileSilent = 500;
    private const int MaxAttempts = 16;

    /// <summary>A flow that had fallen silent before the call has had it four times by then.</summary>
    private const int PatienceWithSilent = 5_000;

    /// <summary>A server that restarted has reset both its own connection and ours, and the third is new.</summary>
    private const int MaxDials = 3;

    private readonly List<Target> _skipped = [];
    private long _holdingSince = -1;
    private long _startedAt = -1;
    private FailoverRecord? _record;
    private bool _lookingUp;
    private bool _timedOut;

    /// <summary>A copy that got 481 over UDP, while it is not known whose flow that is now.</summary>
    private Attempt? _denied;

    /// <summary>A UDP phone has had the request three times by then.</summary>
    protected override int Patience => 2_500;

    private FailoverRecord Record => _record ??= new(Dispatch, Request.Transaction, search.InDialog, _startedAt);

    private bool HasOnlySilentFlows => Attempts.TrueForAll(attempt => !attempt.IsLive || Dispatch.Reach.IsSilent(attempt.Target.Party));

    /// <summary>A user may yet return. A server's timeout ends the call, and it takes a 408 to say so (RFC 3261 §12.2.1.2).</summary>
    private int Unreached => _timedOut && search is { InDialog: true, CanLookUp: false } && Request.Transaction.Method == SipMethod.Invite ? 408 : 480;

    protected override void Seek()
    {
        bool first = _startedAt < 0;
        if (first) _startedAt = Dispatch.Loop.Now;
        if (_lookingUp || (first && !search.NeedsLookUp && TryAny(search.Known, out _))) return;

        _lookingUp = true;
        search.LookUp(targets =>
        {
            _lookingUp = false;
            if (!IsSeeking) return;
            (Attempt? denied, _denied) = (_denied, null);
            if (denied is not null && !HasLeft(denied.Target, targets)) Choose(denied, denied.Refusal!);
            else if (!TryAny(targets, out long expectedUntil)) Wait(expectedUntil);
        });
    }

    protected override bool IsFailureOfWay(Attempt attempt, SipMessage response) => response.Status switch
    {
        430 => true,
        408 => Current != attempt.Target,

        // What a device says when it already has the request by another way (RFC 3261 §8.2.2.2).
        482 => Attempts.Count > 1 || Request.IsResumed,

        // After a NAT restarts, a UDP flow's address may be another phone's.
        481 => search.IsGuess(attempt.Target) || (search is { InDialog: true, CanLookUp: true } && attempt.Target is { Binding: null, Party.Flow.IsConnection: false }),

        // The key of the binding's Path has been retired, which is none of the caller's doing.
        403 => attempt.Target.Binding is not null && attempt.Transaction.Flow.IsInternal && FlowToken.IsRefusedBy(response),
        _ => false,
    };

    protected override void OnWayFailed(Attempt attempt, int status)
    {
        Target target = attempt.Target;
        bool overLink = attempt.Transaction.Flow.IsInternal;

        // A connection that nothing comes back on is closed before timer B.
        _timedOut = status == 408 || (status == 503 && !Attempts[0].WasHeard && Dispatch.Loop.Now - _startedAt >= LongestHold);
        if (status == 481 && !search.IsGuess(target)) _denied = attempt;
        if (status == 430) Retire(target);

        // An edge of the tier counts its own 430s.
        if (status == 430) Record.Failed(target, overLink ? null : FlowFailure.ForeignEdge);
        if (status == 503) Record.Failed(target, overLink ? FlowFailure.LinkDown : FlowFailure.Closed);
        if (status == 403) Record.Note(target, Wording.RetiredKey);

        // Silence that has made way for a later attempt was counted then.
        if (status == 408 && attempt == Attempts[^1]) Record.Failed(target, FlowFailure.Silent);
    }

    protected override void OnOutcome(Target? reached, int status)
    {
        _record?.End(reached is not null ? FailoverOutcome.Reached : status == 487 ? FailoverOutcome.Cancelled : FailoverOutcome.Unreachable);
        if (reached is not null && status is >= 300 and not 487 && !search.InDialog && Request.Transaction.Method == SipMethod.Invite)
            Dispatch.Failures.Note(reached.Party.Aor, $"the phone answered a call with {status}", reached.Party.Flow, Request.Transaction);
        else if (reached is null && status == 487 && Attempts is [.., { WasHeard: false } unheard])
            Dispatch.Failures.Note(unheard.Target.Party.Aor, "a request was cancelled before the phone said anything", unheard.Target.Party.Flow, Request.Transaction);
    }

    /// <summary>Whether the device is now registered, but only on other flows.</summary>
    private bool HasLeft(Target way, List<Target> targets) =>
        targets.FindAll(target => target.Binding is not null && !search.IsGuess(target)) is [_, ..] bound && !bound.Exists(way.IsSameWayAs);

    private bool TryAny(List<Target> targets, out long expectedUntil)
    {
        expectedUntil = 0;
        if (targets.Count > 1 && !search.InDialog) targets = [.. Dispatch.Reach.BestFirst(targets)];
        foreach (Target target in targets)
        {
            if (target.Binding?.IsMoving == true || Dispatch.Reach.IsLeaving(target.Party)) expectedUntil = long.MaxValue;
            if (target.Binding?.IsMoving == true || !IsSecureEnough(target) || WasTried(target) || Attempts.Count == MaxAttempts) continue;

            Way way = Dispatch.Reach.To(target.Party);
            if (way.Flow is null)
            {
                expectedUntil = Math.Max(expectedUntil, way.ExpectedUntil);
                Skip(target, way);
                continue;
            }

            if (Attempts.Count + _skipped.Count > 0) Dispatch.Counters.Failovers++;
            if (Attempts is [.., { IsLive: true } silent]) Record.Failed(silent.Target, FlowFailure.Silent);
            _holdingSince = -1;
            Try(target, way.Flow);
            return true;
        }

        return false;
    }

    private bool WasTried(Target target) => Attempts.Exists(attempt => attempt.Target.IsSameWayAs(target) && (attempt.IsLive || !DeservesAnother(attempt, target)));

    /// <summary>A way gets another chance if it was the link that failed, if it can be dialled anew, or if the device has registered over it again.</summary>
    private bool DeservesAnother(Attempt failed, Target target)
    {
        Flow flow = failed.Transaction.Flow;
        if (!flow.IsOpen && (flow.IsInternal || (search.InDialog && target.Party.Peer is not null && Attempts.Count < MaxDials))) return true;
        return target.Binding?.RefreshedAt > (failed.Target.Binding?.RefreshedAt ?? Dispatch.Loop.UnixNow - (Dispatch.Loop.Now - _startedAt));
    }

    private void Skip(Target target, Way way)
    {
        if (way.IsGone) Retire(target);
        if (_skipped.Exists(target.IsSameWayAs) || Attempts.Exists(attempt => attempt.Target.IsSameWayAs(target))) return;
        _skipped.Add(target);
        Record.Skipped(target, way.Failure);
    }

    private void Retire(Target target)
    {
        if (target is { Party.Aor: { } aor, Binding: { } binding }) Dispatch.Location.Retire(aor, binding, moving: Dispatch.Reach.IsLeaving(target.Party));
    }

    private void Wait(long expectedUntil)
    {
        long now = Dispatch.Loop.Now;
        if (HasLiveAttempt)
        {
            if (!search.InDialog && now >= Math.Clamp(expectedUntil, _startedAt + PatienceWithSilent, _startedAt + LongestHold) && HasOnlySilentFlows) GiveUpOnSilence();
            else if (search.CanLookUp) SeekAgainIn(PollWhileSilent);
            return;
        }

        if (_holdingSince < 0) _holdingSince = now;
        if (search is { InDialog: true, CanLookUp: true }) expectedUntil = Math.Max(expectedUntil, _holdingSince + HoldInDialog);
        if (now < Math.Min(expectedUntil, _holdingSince + LongestHold)) SeekAgainIn(PollWhileHolding);
        else GiveUp(Unreached);
    }

    /// <summary>Waiting for timer B would hold up the other devices' refusals, the next q-value and voicemail.</summary>
    private void GiveUpOnSilence()
    {
        if (Attempts[^1].IsLive) Record.Failed(Attempts[^1].Target, FlowFailure.Silent);
        Supersede(except: null, CancelReasons.NoAnswer);
        GiveUp(480);
    }
}
