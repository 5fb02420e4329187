using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Sip.Client;

/// <summary>Calls, without media, on top of an <see cref="OutboundClient"/>: enough to show that a deployment works. Made and used on the loop.</summary>
public sealed class Softphone
{
    public const int MaxCalls = 10_000;

    private readonly Dictionary<(string CallId, string CallerTag), IncomingCall> _incoming = [];
    private readonly Dictionary<(string CallId, string LocalTag), PhoneCall> _dialogs = [];

    public Softphone(OutboundClient client)
    {
        Client = client;
        client.OnRequest = OnRequest;
        client.OnAck = ack => DialogOf(ack)?.OnAck();
    }

    public OutboundClient Client { get; }

    /// <summary>Told once of each new call, which it should ring, answer or reject. Without it, calls are answered at once.</summary>
    public Action<IncomingCall>? OnCall { get; set; }

    /// <summary>Told of each request but INVITE, after it has been answered with 200.</summary>
    public Action<SipMessage>? OnOtherRequest { get; set; }

    /// <param name="target">A SIP URI.</param>
    /// <param name="offer">The session description, if any.</param>
    /// <param name="over">The flow to start on, if it matters.</param>
    public OutgoingCall Call(string target, Body offer = default, OutboundFlow? over = null)
    {
        Conversation conversation = Conversation.With(Client, target);
        conversation.Flow = over;
        return Track(new OutgoingCall(this, conversation, offer), conversation);
    }

    /// <summary>Sends a request outside any dialog, such as MESSAGE. Null if no final response came.</summary>
    public Task<SipMessage?> SendAsync(string method, string target, Body body = default)
    {
        var done = new TaskCompletionSource<SipMessage?>(TaskCreationOptions.RunContinuationsAsynchronously);
        new ClientRequest(Client, Conversation.With(Client, target), method) { Body = body, OnDone = (_, response) => done.SetResult(response) }.Start();
        return done.Task;
    }

    private T Track<T>(T call, Conversation conversation, Action? forget = null)
        where T : PhoneCall
    {
        (string, string) key = (conversation.CallId, conversation.Local[(conversation.Local.LastIndexOf('=') + 1)..]);
        _dialogs[key] = call;

        // Copies of its requests may still be on their way over another flow.
        call.OnEnded = () => Client.Engine.Loop.Schedule(
            new Alarm(() =>
            {
                _dialogs.Remove(key);
                forget?.Invoke();
            }),
            2 * SipTimers.Timeout);
        return call;
    }

    private PhoneCall? DialogOf(SipMessage request) => _dialogs.GetValueOrDefault((request.CallId.AsString(), request.To.Tag.AsString()));

    private void OnRequest(ServerTransaction transaction)
    {
        SipMessage request = transaction.Request;
        if (request.IsInDialog && DialogOf(request) is { } call) call.OnRequest(transaction);
        else if (request.IsInDialog) transaction.Respond(481);
        else if (request.Method == SipMethod.Invite) OnInvite(transaction);
        else transaction.Respond(200);
        if (request.Method != SipMethod.Invite) OnOtherRequest?.Invoke(request);
    }

    private void OnInvite(ServerTransaction transaction)
    {
        (string, string) key = (transaction.Request.CallId.AsString(), transaction.Request.From.Tag.AsString());
        if (_incoming.TryGetValue(key, out IncomingCall? call))
        {
            call.Add(transaction);
        }
        else if (_dialogs.Count >= MaxCalls)
        {
            transaction.Respond(486);
        }
        else
        {
            Conversation dialog = Conversation.Answering(transaction.Request, Conversation.NewTag());
            _incoming[key] = call = Track(new IncomingCall(this, dialog, transaction), dialog, () => _incoming.Remove(key));
            if (OnCall is null) call.Answer();
            else OnCall(call);
        }
    }
}
