using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Relaying;

/// <summary>RFC 5626 §5.3.1: whatever the registrar sends goes down the flow that its token names, never to a Contact.</summary>
internal sealed class ToPhone(EdgeProxy edge)
{
    private readonly RecentMap<Flow, Flow> _rebound = new(edge.Engine.Loop, SipTimers.Timeout, 65_536, FlowComparer.Instance);

    public EdgeProxy Edge => edge;

    /// <summary>A phone that answers from a new port hangs up unless its ACK goes there, and may not register again in time.</summary>
    public void ExpectAck(Flow called, Flow answeredFrom) => _rebound.Set(called, answeredFrom);

    public void Relay(ServerTransaction transaction)
    {
        SipMessage request = transaction.Request;
        OwnRoutes routes = OwnRoutes.Of(request, edge.Keys);
        if (request.Method == SipMethod.Cancel)
        {
            transaction.Respond(481);
        }
        else if (Named(routes, transaction.Flow) is not { } id)
        {
            FlowToken.Refuse(transaction, edge.Keys);
        }
        else if (edge.Local.Find(id) is not { } phone)
        {
            edge.Counters.FlowsFailed.Add(edge.Local.WhyGone(id));
            transaction.Respond(430);
        }
        else if (!Forwarding.Fits(request, phone))
        {
            transaction.Respond(513);
        }
        else
        {
            using var forwarding = new Forwarding(edge.Engine, request, transaction.Flow, phone);
            forwarding.Route(routes.Count);
            if (request.MayCreateDialog)
                forwarding.RecordRoute(FlowToken.Write(edge.Keys, id, stackalloc byte[FlowToken.MaxText]), edge.Registrars.MarkFrom(request, transaction.Flow));
            new PhoneRelay(this, transaction).Start(forwarding);
        }
    }

    public void RelayAck(SipMessage ack, Flow registrar)
    {
        OwnRoutes routes = OwnRoutes.Of(ack, edge.Keys);
        if (Named(routes, registrar) is not { } id || edge.Local.Find(id) is not { } phone) return;
        Send(phone);
        if (_rebound.TryGet(phone, out Flow? rebound)) Send(rebound);

        void Send(Flow next)
        {
            using var forwarding = new Forwarding(edge.Engine, ack, registrar, next);
            forwarding.Route(routes.Count);
            forwarding.SendAck();
        }
    }

    /// <summary>Delivers a response for a request that the phone sent over some other flow, since lost.</summary>
    public void Detour(Carried carried)
    {
        if (FlowId.From(carried.Flow.ToByteArray()) is not { } id || edge.Local.Find(id) is not { } phone) return;
        if (SipMessage.Parse(carried.Sip.Span) is not { IsRequest: false, Defect: Defect.None, IsFromFirstHop: false } response) return;
        using var edit = MessageEditor.Of(response);
        edit.RemoveFirst(HeaderName.Via, 1);
        edge.Engine.Send(phone, edit.Build());
    }

    /// <summary>In a dialog the Route comes from the other party, so its token counts only if the registrar chose the same flow.</summary>
    private static FlowId? Named(OwnRoutes routes, Flow registrar) => registrar is LinkFlow link && link.Phone != routes.Flow ? null : routes.Flow;
}
