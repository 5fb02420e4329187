using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Relaying;

/// <summary>RFC 5626 §5.1 and §5.3.2: whatever a phone sends goes to the registrar, with a token that leads back to its flow.</summary>
internal sealed class FromPhone(EdgeProxy edge)
{
    private readonly Unconfirmed<(SipMessage Ack, Flow Phone)> _acks = new(edge.Engine.Loop);

    public EdgeProxy Edge => edge;

    public Backlog Backlog { get; } = new(edge.Engine.Loop);

    public void Relay(ServerTransaction transaction)
    {
        OwnRoutes routes = OwnRoutes.Of(transaction.Request, edge.Keys);
        if (routes.IsForged)
        {
            FlowToken.Refuse(transaction, edge.Keys);
        }
        else if (routes is { IsFromPath: true, Flow: { } named } && transaction.Method != SipMethod.Register && !transaction.Request.IsInDialog
            && edge.Local.Owns(named) && edge.Local.Find(named) is null)
        {
            // §5.3.1. Were the flow still there, the request would not go down it either: only a registrar may do that.
            edge.Counters.FlowsFailed.Add(edge.Local.WhyGone(named));
            transaction.Respond(430);
        }
        else
        {
            if (transaction.Method == SipMethod.Register) Backlog.Add(transaction);
            new RegistrarRelay(this, transaction, routes.Count).Start();
        }
    }

    public void RelayAck(SipMessage ack, Flow phone)
    {
        OwnRoutes routes = OwnRoutes.Of(ack, edge.Keys);
        FlowId id = FlowId.Of(phone, edge.Self);
        if (routes.IsForged || edge.Registrars.FlowFor(ack, phone, id, resumed: false) is not { } registrar) return;
        using Forwarding forwarding = Prepare(ack, phone, id, registrar, routes.Count);
        forwarding.SendAck();
        if (registrar is LinkFlow link) _acks.Add(link.Session, (ack, phone));
    }

    /// <summary>
    /// A phone repeats its 2xx until the ACK comes, perhaps over another flow or to a new run of its edge. RFC 6026 has
    /// strays dropped lest they be relayed anywhere; this goes to the registrars alone, and counts only if it matches there.
    /// Each gets it, since the one that is still offering the call need not be the one that its Call-ID picks now.
    /// </summary>
    public void RelayStrayAnswer(SipMessage answer, Flow phone)
    {
        if (answer.IsFromFirstHop) return;
        using var edit = MessageEditor.Of(answer);
        edit.RemoveFirst(HeaderName.Via, 1);
        ReadOnlySpan<byte> passed = edit.Build();
        FlowId id = FlowId.Of(phone, edge.Self);
        foreach (LinkSession link in edge.Links) edge.Engine.Send(new LinkFlow(link, id, phone.Remote, resumed: false), passed);
    }

    /// <summary>A callee that misses its ACK hangs up, and one that gets it twice does not mind.</summary>
    public void RepeatAcks(LinkSession lost) => _acks.SentOver(lost).ForEach(sent => RelayAck(sent.Ack, sent.Phone));

    public Forwarding Prepare(SipMessage request, Flow phone, FlowId id, Flow registrar, int ownRoutes)
    {
        var forwarding = new Forwarding(edge.Engine, request, phone, registrar);
        forwarding.Route(ownRoutes);

        // RFC 3325 §5. A foreign registrar may trust this edge's address; ours judges the header itself.
        if (!registrar.IsInternal) forwarding.Edit.Remove(HeaderName.PAssertedIdentity);
        if (request.Method != SipMethod.Register && !request.MayCreateDialog) return forwarding;

        // Every phone gets a token, whether or not it asked for outbound: its Contact is of no use from outside its NAT.
        ReadOnlySpan<byte> token = FlowToken.Write(edge.Keys, id, stackalloc byte[FlowToken.MaxText]);
        if (request.Method == SipMethod.Register)
        {
            forwarding.AddSelf(HeaderName.Path, token, registrar.IsInternal ? phone : registrar, outbound: request.IsFromFirstHop, edge.Registrars.MarkTo(registrar));

            // RFC 3327 §5.2 lets a registrar refuse a Path that the phone did not agree to. Ours does not; others may.
            if (!registrar.IsInternal && !request.Values(HeaderName.Supported).Contains("path"u8)) forwarding.Edit.Append(HeaderName.Supported, $"path");
        }
        else
        {
            forwarding.RecordRoute(token, edge.Registrars.MarkTo(registrar));
        }

        return forwarding;
    }
}
