using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Tracing;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip;

/// <summary>From frames to transactions: parses input, turns away what is malformed, and absorbs what is repeated.</summary>
public sealed class SipEngine : IFlowHandler
{
    private const int ShortestRetryAfter = 2;
    private const int LongestRetryAfter = 30;

    private readonly ITransactionUser _user;
    private readonly IFlowKeeper _keeper;

    public SipEngine(SipLoop loop, ITransactionUser user, IFlowKeeper keeper)
    {
        Loop = loop;
        _user = user;
        _keeper = keeper;
        Servers = new ServerTransactions(this);
        Clients = new ClientTransactions(this);
    }

    /// <summary>Sees every message as it is received (false) or sent (true).</summary>
    public Action<Flow, ReadOnlySpan<byte>, bool>? Tap { get; set; }

    public SipTracer? Tracer { get; set; }

    public SipLoop Loop { get; }

    public SipCounters Counters { get; } = new();

    /// <summary>All that the stack remembers, finished transactions included.</summary>
    public int TransactionCount => Servers.Count + Servers.Completed.Count + Clients.Count;

    /// <summary>How many requests still wait for their final response.</summary>
    public int PendingCount => Servers.PendingCount;

    /// <summary>Walks every transaction, so it is for rare events only.</summary>
    public IEnumerable<ServerTransaction> Pending => Servers.Pending;

    internal ServerTransactions Servers { get; }

    internal ClientTransactions Clients { get; }

    /// <summary>Seconds for a Retry-After, spread so that phones turned away together do not return together.</summary>
    public static long SpreadRetryAfter() => Entropy.Between(ShortestRetryAfter, LongestRetryAfter);

    public void OnOpened(Flow flow) => _keeper.OnOpened(flow);

    public void OnClosed(Flow flow, CloseReason reason)
    {
        _keeper.OnClosed(flow, reason);
        Clients.FailAll(flow);
    }

    public void OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        if (!flow.IsInternal) _keeper.OnHeard(flow, kind, bytes);
        if (kind is FrameKind.Ping or FrameKind.Pong or FrameKind.Stun || (!flow.IsReliable && _user.Ignores(bytes))) return;

        Tap?.Invoke(flow, bytes, false);
        SipMessage? message = SipMessage.Parse(bytes);
        Defect defect = kind switch
        {
            FrameKind.TooLarge => Defect.TooLarge,
            FrameKind.BadLength => Defect.ContentLength,
            _ when message is null => Defect.NotSip,
            _ => message.IsRequest && !flow.IsInternal ? RequestSyntax.Check(message) : message.Defect,
        };

        if (message is null || defect != Defect.None) Reject(message, flow, defect);
        else if (message.IsRequest) OnRequest(StrictRouting.Undo(message, _user), flow);
        else if (Clients.Find(message, flow) is { } transaction) OnResponse(transaction, message, flow);
        else _user.OnStrayResponse(message, flow);
    }

    /// <summary>Sends a message that needs no transaction, or already has one.</summary>
    public void Send(Flow flow, ReadOnlySpan<byte> message)
    {
        Tap?.Invoke(flow, message, true);
        flow.Send(message);
    }

    /// <summary>Sends a request whose top Via has the branch <c>z9hG4bK{branch:x16}</c>. The handler is never called before this returns.</summary>
    public ClientTransaction StartTransaction(Flow flow, ulong branch, SipMethod method, ReadOnlySpan<byte> request, IResponseHandler? handler) =>
        Clients.Start(flow, branch, method, request.ToArray(), handler);

    /// <summary>Whether a request that we sent on the flow still waits for its final response.</summary>
    public bool AwaitsResponseOn(Flow flow) => Clients.AnyPendingOn(flow);

    /// <summary>The INVITE that a response is for, if it arrived on the same side as the flow and the response's top Via is its own.</summary>
    public ServerTransaction? InviteOf(SipMessage response, Flow flow) => Servers.Find(TransactionKey.Of(response, flow, asInvite: true));

    private void OnRequest(SipMessage request, Flow flow)
    {
        UInt128 key = TransactionKey.Of(request, flow, asInvite: request.Method == SipMethod.Ack);
        if (Servers.TryAbsorb(key, request, flow)) return;
        if (request.Method == SipMethod.Ack && Responses.AcknowledgesOurs(request)) return;

        if (!flow.IsInternal) Counters.Requests.Add(request.Method);
        ServerTransaction? cancelled = request.Method == SipMethod.Cancel ? Servers.FindCancelled(request, flow) : null;
        if (cancelled is null && !Admits(request, flow))
        {
            RespondStatelessly(request, flow, 503, null);
        }
        else if (request.Method == SipMethod.Ack)
        {
            _user.OnAck(request, flow);
        }
        else if (cancelled is null)
        {
            Dispatch(Servers.Add(key, request, flow));
        }
        else
        {
            // RFC 3261 §16.10.
            Servers.Add(key, request, flow).Respond(200);

            // The caller's NAT has rebound since the INVITE, and the 487 must not go to the old port.
            if (!flow.IsReliable && !cancelled.Flow.IsReliable && !flow.Is(cancelled.Flow) && flow.Remote.HasAddressOf(cancelled.Flow.Remote)) cancelled.MoveTo(flow);
            if (cancelled.Owner is { } owner) owner.OnCancel(cancelled, request);
            else cancelled.Respond(487);
        }
    }

    private bool Admits(SipMessage request, Flow flow)
    {
        if (!Servers.IsFull || request.Method == SipMethod.Ack) return _user.Admits(request, flow);
        _user.OnFull();
        return false;
    }

    private void OnResponse(ClientTransaction transaction, SipMessage response, Flow flow)
    {
        if (!flow.IsReliable && !transaction.Flow.IsReliable && !flow.Is(transaction.Flow) && flow.Remote.HasAddressOf(transaction.Flow.Remote)) transaction.Rebound = flow;
        Tracer?.OnResponse(transaction, response.Status);
        transaction.OnResponse(response);
    }

    private void Dispatch(ServerTransaction transaction)
    {
        try
        {
            Tracer?.OnReceived(transaction);
            _user.OnRequest(transaction);
        }
        catch (Exception fault)
        {
            Loop.Report(fault);
            transaction.Respond(500);
        }
    }

    private void Reject(SipMessage? message, Flow flow, Defect defect)
    {
        Counters.Malformed.Add(defect);
        if (message is not { IsRequest: true } || !message.Has(HeaderName.Via)) return;
        (int status, string? reason) = RequestSyntax.Rejection(defect);
        RespondStatelessly(message, flow, status, reason);
    }

    private void RespondStatelessly(SipMessage request, Flow flow, int status, string? reason)
    {
        if (request.Method == SipMethod.Ack) return;
        using SipWriter response = Responses.Start(request, flow, status, reason);
        if (status == 503) response.Write($"Retry-After: {SpreadRetryAfter()}\r\n");
        if (!flow.IsInternal) Counters.CountResponse(request.Method, status);
        Send(flow, response.Finish().Written);
    }
}
