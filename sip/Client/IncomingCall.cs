using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Sip.Client;

/// <summary>
/// A call to this device. Its INVITE may come again over another flow when the first fails. RFC 3261 §8.2.2.2 would
/// refuse that copy, and with it the only way left to answer, so here every copy gets the same responses.
/// </summary>
public sealed class IncomingCall : PhoneCall, IRequestOwner
{
    private const int MaxCopies = 16;

    private readonly TaskCompletionSource _confirmed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<ServerTransaction> _copies = [];
    private int _status;
    private Body _body;

    internal IncomingCall(Softphone phone, Conversation dialog, ServerTransaction invite)
        : base(phone, dialog)
    {
        Invite = invite.Request;
        ArrivedOn = dialog.Flow = Client.FlowOf(invite.Flow);
        Add(invite);
    }

    public SipMessage Invite { get; }

    public OutboundFlow? ArrivedOn { get; }

    /// <summary>Completes with the ACK.</summary>
    public Task Confirmed => _confirmed.Task;

    public void Ring() => Respond(180, default);

    /// <summary>Does nothing if the caller has given up.</summary>
    public void Answer(Body answer = default) => Respond(200, answer);

    public void Reject(int status) => Respond(status, default);

    void IRequestOwner.OnCancel(ServerTransaction invite, SipMessage cancel)
    {
        invite.Respond(487);
        if (!_copies.Exists(copy => copy.IsPending && copy.Flow.IsOpen)) Respond(487, default);
    }

    internal void Add(ServerTransaction invite)
    {
        if (_copies.Count == MaxCopies || (Ended.IsCompleted && _status < 300))
        {
            invite.Respond(482);
            return;
        }

        _copies.Add(invite);
        invite.Owner = this;
        if (_status != 0) Send(invite);
    }

    internal override void OnAck()
    {
        base.OnAck();
        _confirmed.TrySetResult();
    }

    private void Respond(int status, Body body)
    {
        if (_status >= 200) return;
        (_status, _body) = (status, body);
        _copies.FindAll(copy => copy.IsPending).ForEach(Send);
        if (status >= 300) End();
    }

    private void Send(ServerTransaction invite)
    {
        if (_status == 200) SendOk(invite, _body);
        else invite.Send(_status, Compose(invite, _status, _body));
    }
}
