using EdgeTier.Edge.Registrars;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Edge.Relaying;

/// <summary>One request from a registrar, on its way down a flow.</summary>
internal sealed class PhoneRelay(ToPhone side, ServerTransaction server) : Timed, IResponseHandler, IRequestOwner
{
    private ClientTransaction? _client;
    private bool _orphaned;

    /// <summary>A registrar that has lost this edge tries the device's other flow, so a late copy from here would ring it again.</summary>
    public bool IsWanted => server.Flow is not LinkFlow link || link.Session is { IsOpen: true, HasOverslept: false };

    private EdgeProxy Edge => side.Edge;

    public void Start(Forwarding forwarding)
    {
        server.Owner = this;
        _client = forwarding.Send(this, Entropy.Next(), Forwarding.BreadthOf(server.Request));
        if (server.Method == SipMethod.Invite) Edge.Engine.Loop.Schedule(this, LinkedRegistrars.Patience);
    }

    public void OnCancel(ServerTransaction invite, SipMessage cancel) => _client?.Cancel(cancel[HeaderName.Reason]);

    public void OnResponse(ClientTransaction transaction, SipMessage response)
    {
        if (response.Status >= 200) Unschedule();
        bool answersCall = response is { Status: >= 200 and < 300, Method: SipMethod.Invite };
        if (answersCall && transaction.Rebound is { } rebound) side.ExpectAck(transaction.Flow, rebound);

        // A 2xx is repeated until the caller acknowledges it, and any replica can pass it on.
        if (answersCall && server.Flow is LinkFlow { IsOpen: false } lost
            && Edge.Registrars.FlowFor(response, transaction.Flow, lost.Phone, resumed: false) is { } link)
        {
            server.MoveTo(link);
        }

        // The phone's 100 is passed up a link, where it tells the registrar that the flow works.
        if (server.Flow.IsInternal) server.Relay(response);
        else if (response.Status > 100) RelayUnasserted(response);
    }

    public void OnFailure(ClientTransaction transaction, TransactionFailure failure)
    {
        Unschedule();
        if (failure == TransactionFailure.FlowClosed) Edge.Counters.FlowsFailed.Add(transaction.Flow.IsReliable ? FlowFailure.Closed : FlowFailure.Unreachable);
        server.Respond(failure == TransactionFailure.FlowClosed ? 430 : 408);
    }

    /// <summary>Stops the ringing when the link has broken and no registrar has taken the call up again.</summary>
    protected override void OnDue()
    {
        if (_orphaned && !server.Flow.IsOpen) _client?.Cancel(default);
        _orphaned = !server.Flow.IsOpen;
        Edge.Engine.Loop.Schedule(this, LinkedRegistrars.Patience);
    }

    /// <summary>RFC 3325 §5. A foreign registrar may trust this edge's address.</summary>
    private void RelayUnasserted(SipMessage response)
    {
        using var edit = MessageEditor.Of(response);
        edit.Remove(HeaderName.PAssertedIdentity);
        server.Relay(edit);
    }
}
