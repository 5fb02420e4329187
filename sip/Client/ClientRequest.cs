using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Sip.Client;

/// <summary>One request of a client, through its challenges and over as many flows as it takes (RFC 5626 §4.3).</summary>
internal sealed class ClientRequest(OutboundClient client, Conversation conversation, string method) : Timed, IResponseHandler
{
    // A proxy that is alive has sent at least a 100 by then.
    private const int Silence = 4_000;

    // How long an INVITE whose flow closed waits to hear of itself over another, before it starts again.
    private const int RescueTime = 1_000;
    private const int FlowPoll = 100;
    private const int MaxSends = 12;

    private readonly Credentials _credentials = new(client.Options);
    private readonly List<ClientTransaction> _sent = [];
    private long _giveUpAt = client.Engine.Loop.Now + SipTimers.Timeout;
    private byte[] _lastSent = [];
    private OutboundFlow? _over;
    private bool _isRinging;
    private bool _isCancelled;
    private bool _isDone;

    /// <summary>The one flow that it may use.</summary>
    public OutboundFlow? Only { get; init; }

    public string ContactParameters { get; init; } = "";

    /// <summary>Whole lines, each with its CRLF.</summary>
    public string Headers { get; init; } = "";

    public Body Body { get; init; }

    /// <summary>Gets provisional responses above 100, and every 2xx to an INVITE.</summary>
    public Action<SipMessage>? OnProgress { get; init; }

    /// <summary>Gets the final response, or null if none came.</summary>
    public required Action<ClientRequest, SipMessage?> OnDone { get; init; }

    public SipMessage LastSent => SipMessage.Parse(_lastSent)!;

    private bool IsInvite => method == "INVITE";

    private SipLoop Loop => client.Engine.Loop;

    public void Start()
    {
        if (IsInvite) client.ExpectStrays(this, true);
        Send(Only ?? PickFlow(avoid: null));
    }

    public void Cancel()
    {
        if (_isDone || _isCancelled) return;
        _isCancelled = true;
        _giveUpAt = Loop.Now + SipTimers.Timeout;
        Loop.Schedule(this, SipTimers.Timeout);
        _sent.ForEach(transaction => transaction.Cancel(default));
        if (!_sent.Exists(transaction => transaction.IsPending)) CancelOverAnotherFlow();
    }

    public bool Matches(SipMessage response) =>
        response.Method == SipMethod.Invite && _sent.Exists(transaction => transaction.Branch == BranchId.Of(response));

    public void OnResponse(ClientTransaction transaction, SipMessage response)
    {
        // Of an attempt that was given up on, only success still matters.
        if (transaction == _sent[^1] || response.Status is > 100 and < 300) Accept(response);
    }

    public void Accept(SipMessage response)
    {
        if (IsInvite && response.Status is > 100 and < 300) OnProgress?.Invoke(response);
        if (_isDone || (response.Status >= 300 && BranchId.Of(response) != _sent[^1].Branch)) return;
        if (response.Status < 200)
        {
            _isRinging |= IsInvite && response.Status > 100;
            if (IsInvite && !_isCancelled) _giveUpAt = Loop.Now + SipTimers.C + SipTimers.Timeout;
            Loop.Schedule(this, _giveUpAt - Loop.Now);
        }
        else if (!_isCancelled && _credentials.TryLearn(response))
        {
            Send(_over?.Flow is null ? Only ?? PickFlow(avoid: null) : _over);
        }
        else
        {
            Finish(response);
        }
    }

    public void OnFailure(ClientTransaction transaction, TransactionFailure failure)
    {
        if (_isDone || transaction != _sent[^1]) return;
        if (Only is not null || failure == TransactionFailure.Timeout) Finish(null);
        else if (_isCancelled) CancelOverAnotherFlow();
        else if (!_isRinging) Loop.Schedule(this, IsInvite ? RescueTime : 0);
    }

    protected internal override void OnDue()
    {
        if (Loop.Now >= _giveUpAt)
        {
            Finish(null);
            return;
        }

        bool stillOpen = _sent is [.., { IsPending: true }];
        if (stillOpen) _over?.Check();
        Send(Only is null ? PickFlow(avoid: stillOpen ? _over : null) : null);
    }

    private OutboundFlow? PickFlow(OutboundFlow? avoid) =>
        client.Flows.Where(flow => flow.IsRegistered && flow != avoid).MaxBy(flow => flow == conversation.Flow);

    private void Send(OutboundFlow? over)
    {
        if (over?.Flow is not { } flow || _sent.Count == MaxSends)
        {
            Loop.Schedule(this, FlowPoll);
            return;
        }

        if (_sent is [.., var previous] && !previous.Flow.Is(flow)) _credentials.Forget();
        _over = conversation.Flow = over;
        ulong branch = Entropy.Next();
        using SipWriter request = conversation.Start(method, ++conversation.CSeq, over, flow, branch);
        if (method is not ("BYE" or "MESSAGE" or "INFO" or "PRACK")) request.Write($"Contact: {client.ContactOn(flow)}{ContactParameters}\r\n");
        if (method != "REGISTER") request.Write("Supported: outbound\r\n"u8);
        _credentials.WriteTo(request.Write($"{Headers}"), method, conversation.Target);
        _sent.Add(client.Engine.StartTransaction(flow, branch, SipMethods.Parse(request.Written[..method.Length]), Body.Finish(request).Written, this));
        _lastSent = _sent[^1].Request;
        Loop.Schedule(this, Silence);
    }

    /// <summary>The INVITE's transaction went with its flow, but the call may still be ringing.</summary>
    private void CancelOverAnotherFlow()
    {
        if (_sent.Count == 0 || PickFlow(avoid: null) is not { Flow: { } flow } over)
        {
            Finish(null);
            return;
        }

        using SipWriter cancel = conversation.Start("CANCEL", LastSent.CSeq, over, flow, _sent[^1].Branch);
        client.Engine.StartTransaction(flow, _sent[^1].Branch, SipMethod.Cancel, cancel.Finish().Written, null);
    }

    private void Finish(SipMessage? response)
    {
        _isDone = true;
        Unschedule();
        _sent.ForEach(transaction => transaction.Cancel(CancelReasons.CompletedElsewhere));

        // A 2xx is repeated until it is acknowledged, by whichever way is left.
        if (IsInvite) Loop.Schedule(new Alarm(() => client.ExpectStrays(this, false)), SipTimers.Timeout);
        OnDone(this, response);
    }
}
