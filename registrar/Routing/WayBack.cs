using EdgeTier.Link.Sessions;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Routing;

/// <summary>Gets responses to a sender whose flow or edge has died since it asked, over another of its flows.</summary>
/// <param name="dispatch">The registrar.</param>
/// <param name="transaction">What is being answered.</param>
/// <param name="sender">Who asked.</param>
/// <param name="onGone">Called when a caller has stayed unreachable, so that nobody is rung for nothing.</param>
internal sealed class WayBack(Dispatch dispatch, ServerTransaction transaction, Party sender, Action onGone) : Timed
{
    private const int CheckInterval = 500;
    private const int Patience = 16_000;

    private long _lastSeen = dispatch.Loop.Now;

    private bool IsCallerGone => dispatch.Loop.Now - _lastSeen > Patience;

    private bool CanRedeliver => transaction.Method == SipMethod.Invite && sender is { Aor: not null, Peer: null };

    public void Watch()
    {
        if (transaction.Method == SipMethod.Invite && !IsScheduled) dispatch.Loop.Schedule(this, CheckInterval);
    }

    public void Relay(MessageEditor response)
    {
        bool isRepeat = transaction is { Method: SipMethod.Invite, IsPending: false };
        if (isRepeat) dispatch.MissingAcks.Note(response.Message);
        if (response.Message.IsFromFirstHop || !(isRepeat || dispatch.Reach.IsLost(transaction.Flow)))
        {
            transaction.Relay(response);
        }
        else
        {
            response.RemoveFirst(HeaderName.Via, 1);
            if (isRepeat) Repeat(response.Message.Status, response.Build());
            else SendAndRescue(response.Message.Status, response.Build());
        }

        if (!isRepeat) WatchRefusal(isCertain: true);
    }

    public void Respond(int status)
    {
        if (!transaction.IsPending) return;
        using SipWriter response = transaction.StartResponse(status).Finish();
        if (dispatch.Reach.IsLost(transaction.Flow)) SendAndRescue(status, response.Written);
        else transaction.Send(status, response.Written);

        // A replica that is cut off fails a call that the caller's edge has meanwhile resumed on another. One that the caller cancelled is over everywhere.
        WatchRefusal(isCertain: transaction.Flow.IsOpen || (status == 487 && !IsCallerGone));
    }

    protected override void OnDue()
    {
        if (!transaction.IsPending) return;
        Watch();

        // Stops the edge's timer B, since holding and trying flow after flow can take longer.
        transaction.Respond(100);
        if (!dispatch.Reach.IsLost(transaction.Flow)) _lastSeen = dispatch.Loop.Now;
        else if (IsCallerGone) onGone();
        else Rescue(null);
    }

    private void Repeat(int status, ReadOnlySpan<byte> answer)
    {
        if (!CanRedeliver)
        {
            SendAndRescue(status, answer);
            return;
        }

        transaction.Send(status, answer);
        new Redelivery(dispatch, transaction, sender).RepeatAnswer(answer.ToArray());
    }

    private void WatchRefusal(bool isCertain)
    {
        // A call that is refused at once, and rang nobody, is not worth the look-ups.
        bool hasWaited = IsScheduled || dispatch.Loop.Now - transaction.ReceivedAt >= CheckInterval;
        if (hasWaited && transaction.Refusal is { } refusal && CanRedeliver) new Redelivery(dispatch, transaction, sender).WatchOver(refusal, isCertain);
    }

    private void SendAndRescue(int status, ReadOnlySpan<byte> response)
    {
        transaction.Send(status, response);

        // An INVITE's transaction repeats what it holds when it moves, but it does not hold a 2xx.
        bool isHeld = transaction.Method == SipMethod.Invite && status is < 200 or >= 300;
        Rescue(isHeld || status is < 200 or 408 ? null : response.ToArray());
    }

    private void Rescue(byte[]? response)
    {
        if (transaction.Flow.IsInternal && !TryMove(sender, response) && sender.Aor is { } aor)
            dispatch.Location.Find(aor, targets => targets.Exists(target => target.Party.Device == sender.Device && TryMove(target.Party, response)));
    }

    private bool TryMove(Party party, byte[]? response)
    {
        if (dispatch.Reach.IsLost(transaction.Flow))
        {
            if (party.Peer is not null || dispatch.Reach.To(party).Flow is not LinkFlow detour) return false;
            transaction.MoveTo(new DetourFlow(detour, transaction.Flow));
        }

        if (response is not null) dispatch.Engine.Send(transaction.Flow, response);
        return true;
    }
}
