using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Client;

public sealed class OutgoingCall : PhoneCall
{
    private readonly TaskCompletionSource _ringing = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<SipMessage?> _outcome = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Dictionary<string, Conversation> _answers = [];
    private readonly Conversation _invitation;
    private readonly ClientRequest _invite;

    internal OutgoingCall(Softphone phone, Conversation invitation, Body offer)
        : base(phone, invitation)
    {
        _invitation = invitation;
        _invite = new ClientRequest(Client, invitation, "INVITE") { Body = offer, OnProgress = OnProgress, OnDone = (_, response) => OnDone(response) };
        _invite.Start();
    }

    /// <summary>Completes with the first provisional response above 100.</summary>
    public Task Ringing => _ringing.Task;

    /// <summary>The final response, or null if none came.</summary>
    public Task<SipMessage?> Outcome => _outcome.Task;

    public void Cancel() => _invite.Cancel();

    private void OnProgress(SipMessage response)
    {
        if (response.Status < 200)
        {
            _ringing.TrySetResult();
            return;
        }

        bool isNew = !_answers.TryGetValue(response.To.Tag.AsString(), out Conversation? dialog);
        dialog ??= _answers[response.To.Tag.AsString()] = _invitation.Confirmed(response);
        Acknowledge(dialog, response);

        // RFC 3261 §13.2.2.4: a second device answered too, or the first did after we gave up.
        if (isNew && Outcome.IsCompleted) new ClientRequest(Client, dialog, "BYE") { OnDone = (_, _) => { } }.Start();
        else if (isNew) Dialog = dialog;
    }

    private void OnDone(SipMessage? response)
    {
        if (response is not { Status: < 300 }) End();
        _outcome.SetResult(response);
    }
}
