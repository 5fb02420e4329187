using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Client;

/// <summary>Either end of a call. Used on the loop; its tasks may be awaited anywhere.</summary>
public abstract class PhoneCall
{
    private readonly TaskCompletionSource _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<byte[]> _unacknowledged = [];
    private readonly Alarm _repeat;
    private int _interval;
    private long _giveUpAt;

    private protected PhoneCall(Softphone phone, Conversation dialog)
    {
        Client = phone.Client;
        Dialog = dialog;
        _repeat = new Alarm(RepeatOk);
    }

    public string CallId => Dialog.CallId;

    /// <summary>Completes when the call is over, however it ends.</summary>
    public Task Ended => _ended.Task;

    /// <summary>Whether it ended with a BYE from the other party.</summary>
    public bool WasHungUpOn { get; private set; }

    internal Action? OnEnded { get; set; }

    private protected OutboundClient Client { get; }

    private protected Conversation Dialog { get; set; }

    /// <summary>Sends a request in the call, such as INFO or a re-INVITE. Null if no final response came.</summary>
    public Task<SipMessage?> SendAsync(string method, Body body = default)
    {
        var done = new TaskCompletionSource<SipMessage?>(TaskCreationOptions.RunContinuationsAsynchronously);
        new ClientRequest(Client, Dialog, method)
        {
            Body = body,
            OnProgress = response => Acknowledge(Dialog, response),
            OnDone = (_, response) => done.SetResult(response),
        }.Start();
        return done.Task;
    }

    public Task<SipMessage?> HangUpAsync()
    {
        End();
        return SendAsync("BYE");
    }

    internal virtual void OnAck()
    {
        _unacknowledged.Clear();
        _repeat.Unschedule();
    }

    internal void OnRequest(ServerTransaction transaction)
    {
        Dialog.Flow = Client.FlowOf(transaction.Flow);
        if (transaction.Method == SipMethod.Invite)
        {
            SendOk(transaction, default);
            return;
        }

        transaction.Respond(200);
        if (transaction.Method != SipMethod.Bye) return;
        WasHungUpOn = true;
        End();
    }

    private protected void End()
    {
        _repeat.Unschedule();
        if (_ended.TrySetResult()) OnEnded?.Invoke();
    }

    /// <summary>RFC 3261 §13.2.2.4.</summary>
    private protected void Acknowledge(Conversation dialog, SipMessage response)
    {
        if (response.Status < 200 || Client.Liveliest is not { Flow: { } flow } over) return;
        dialog.Flow = over;
        using SipWriter ack = dialog.Start("ACK", response.CSeq, over, flow, Entropy.Next());
        Client.Engine.Send(flow, ack.Finish().Written);
    }

    /// <summary>A response of the dialog: it has our tag and Contact, and the route set.</summary>
    private protected byte[] Compose(ServerTransaction invite, int status, Body body)
    {
        using SipWriter response = Responses.Start(invite.Request, invite.Flow, status, to: Dialog.Local).Copy(invite.Request, HeaderName.RecordRoute);
        return body.Finish(response.Write($"Contact: {Client.ContactOn(invite.Flow)}\r\n")).Written.ToArray();
    }

    /// <summary>RFC 3261 §13.3.1.4: a 2xx is repeated until its ACK comes, on any transport.</summary>
    private protected void SendOk(ServerTransaction invite, Body body)
    {
        _unacknowledged.Add(Compose(invite, 200, body));
        invite.Send(200, _unacknowledged[^1]);
        _giveUpAt = Client.Engine.Loop.Now + SipTimers.Timeout;
        Client.Engine.Loop.Schedule(_repeat, _interval = SipTimers.T1);
    }

    private void RepeatOk()
    {
        if (Client.Engine.Loop.Now >= _giveUpAt)
        {
            _ = HangUpAsync();
            return;
        }

        // By now the flow that the INVITE came on is in doubt.
        foreach (byte[] ok in _unacknowledged)
        {
            foreach (Flow flow in Client.Flows.Select(own => own.Flow).OfType<Flow>()) Client.Engine.Send(flow, ok);
        }

        Client.Engine.Loop.Schedule(_repeat, _interval = Math.Min(2 * _interval, SipTimers.T2));
    }
}
