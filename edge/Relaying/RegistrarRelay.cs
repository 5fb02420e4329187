using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Relaying;

/// <summary>
/// One request from a phone, on its way to a registrar. If the link breaks under it, even while the call rings, it is
/// sent again over another with the same branch. That replica routes it the same way, the far edge takes it for a
/// retransmission, and the transaction carries on.
/// </summary>
internal sealed class RegistrarRelay(FromPhone side, ServerTransaction server, int ownRoutes) : Timed, IResponseHandler, IRequestOwner
{
    private const int RetryInterval = 100;

    // A request that takes a registrar down with it must not get the chance at all of them.
    private const int MaxSends = 4;

    private const int RelinkTime = 3_000;

    // Any later, and the replica might have finished the request and forgotten it.
    private const int LongestSleep = SipTimers.Timeout - (2 * RelinkTime);

    private readonly ulong _branch = Entropy.Next();
    private readonly FlowId _flow = FlowId.Of(server.Flow, side.Edge.Self);
    private ClientTransaction? _client;
    private byte[]? _cancelReason;
    private LinkSession? _leftWith;
    private List<LinkSession>? _deniedBy;
    private long _relinkBy;
    private int _sends;
    private bool _isResuming;

    private EdgeProxy Edge => side.Edge;

    public void Start()
    {
        server.Owner = this;
        OnDue();
    }

    public void OnCancel(ServerTransaction invite, SipMessage cancel)
    {
        _cancelReason = cancel[HeaderName.Reason].ToArray();
        if (_client is null) server.Respond(487);
        else PassOnCancel();
    }

    public void OnResponse(ClientTransaction transaction, SipMessage response)
    {
        _isResuming = false;
        if (response.Status == 481 && server is { Method: SipMethod.Cancel, IsPending: true } && TryAnotherReplica(transaction.Flow)) return;
        if (transaction.Flow.IsInternal && Responses.SaysAnswered(response)) server.Accept();
        PassOnCancel();

        // Our own registrar says 100 only to a caller that it has let in. Others say it before they challenge.
        if (response.Status < 300 && server.Method != SipMethod.Register && (response.Status > 100 || transaction.Flow.IsInternal)) Edge.Flows.Vouch(server.Flow);
        if (response.Status == 100) return;

        // RFC 3261 §16.7 would turn a 503 into 500. But the registrar's 503 is true of this edge too, and its Retry-After matters.
        using var edit = MessageEditor.Of(response);
        if (response.Status is >= 200 and < 300 && server is { Method: SipMethod.Register, IsPending: true }) NoteRegistration(edit);
        if (response.Status == 430) server.Respond(480);
        else server.Relay(edit);
    }

    public void OnFailure(ClientTransaction transaction, TransactionFailure failure)
    {
        // A timeout may be the silence of whoever the registrar passed the request to (RFC 4320 §4.2).
        if (failure != TransactionFailure.Timeout) Edge.Registrars.NoteFailure(transaction.Flow);

        // If it was this edge that froze, the replica has gone on without it, and may have finished over other flows.
        if (transaction.Flow is LinkFlow { Session.HasOverslept: true } lost) (_leftWith, _relinkBy) = (lost.Session, Edge.Engine.Loop.Now + RelinkTime);
        if (failure == TransactionFailure.Timeout || transaction.Flow is LinkFlow { Session.SilentFor: > LongestSleep }) server.Respond(_cancelReason is null ? 408 : 487);
        else OnDue();
    }

    protected override void OnDue()
    {
        if (!server.IsPending) return;
        if (_sends < MaxSends && NextRegistrar() is { } registrar)
        {
            _isResuming = _sends++ > 0;
            Send(registrar);
        }
        else if (_sends < MaxSends && Edge.Registrars.AreExpectedBack)
        {
            Edge.Engine.Loop.Schedule(this, RetryInterval);
        }
        else
        {
            Edge.Counters.Shed.Add(ShedReason.NoRegistrar);
            server.RespondUnavailable();
        }
    }

    private void Send(Flow registrar)
    {
        using Forwarding forwarding = side.Prepare(server.Request, server.Flow, _flow, registrar, ownRoutes);
        _client = forwarding.Send(this, _branch, Forwarding.BreadthOf(server.Request));
    }

    /// <summary>For the CANCEL of a call that came through another edge, or an earlier run of this one, which may have chosen another replica.</summary>
    private bool TryAnotherReplica(Flow denied)
    {
        if (denied is not LinkFlow link) return false;
        (_deniedBy ??= []).Add(link.Session);
        if (Edge.Links.Except(_deniedBy).FirstOrDefault() is not { } next) return false;
        Send(new LinkFlow(next, _flow, server.Flow.Remote, resumed: false));
        return true;
    }

    /// <summary>Only the replica that a request was left with knows what became of it. Any other would start it anew.</summary>
    private Flow? NextRegistrar()
    {
        if (_leftWith is not { } former || Edge.Engine.Loop.Now >= _relinkBy) return Edge.Registrars.FlowFor(server.Request, server.Flow, _flow, resumed: _sends > 0);
        LinkSession? same = Edge.Links.FirstOrDefault(link => link.PeerName == former.PeerName && link.PeerBoot == former.PeerBoot);
        return same is null ? null : new LinkFlow(same, _flow, server.Flow.Remote, resumed: true);
    }

    /// <summary>Until the new replica has found its way to the phone that is ringing, it has nothing to cancel.</summary>
    private void PassOnCancel()
    {
        if (_cancelReason is not null && !_isResuming) _client?.Cancel(_cancelReason);
    }

    /// <summary>RFC 5626 §5.4.</summary>
    private void NoteRegistration(MessageEditor response)
    {
        SipMessage register = server.Request;
        if (GrantedExpiry.Of(register, response.Message) is not { } seconds) return;
        bool outbound = register.IsFromFirstHop && response.Message.Values(HeaderName.Require).Contains("outbound"u8);
        int flowTimer = Edge.Flows.Register(server.Flow, AddressOfRecord.Of(register.To.Uri), GrantedExpiry.ContactOf(register), seconds, outbound);
        if (flowTimer > 0) response.Set(HeaderName.FlowTimer, $"{flowTimer}");
    }
}
