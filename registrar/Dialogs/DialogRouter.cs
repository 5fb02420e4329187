using System.Text;
using EdgeTier.Link;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Gruu;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Registrar.Routing;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Dialogs;

/// <summary>Routes a request in a dialog to the party that its token names: over the flow of the time, or else over that device's flow of today.</summary>
internal sealed class DialogRouter(Dispatch dispatch)
{
    /// <summary>Where parties have moved to. It spares later requests the wait on a dead flow, and lets an ACK follow its INVITE.</summary>
    private readonly RecentMap<(ulong, bool), FlowId> _moved = new(dispatch.Loop, 3_600_000, 65_536);
    private readonly Unconfirmed<(SipMessage Ack, Origin Origin)> _acks = new(dispatch.Loop);

    public void Route(ServerTransaction transaction, Origin origin)
    {
        if (DialogLeg.Of(transaction.Request, dispatch.Keys) is not { } leg)
        {
            transaction.Respond(DialogLeg.RefusalOf(transaction.Request, dispatch.Keys), "Not A Dialog Of This Tier");
            return;
        }

        // A party may be heard from a new flow before it registers there. Lying about it misroutes only the liar's own requests.
        if (leg.Sender.Peer is null) NoteFlow(leg.SenderKey, leg.Sender, origin.Flow);
        var request = new DialogRequest(dispatch, transaction, origin, leg, answeredOver => NoteFlow(leg.ReceiverKey, leg.Receiver, answeredOver));
        if (!request.HasLooped()) request.Fork(new DeviceBranch(dispatch, request, Search(transaction.Request, leg)));
    }

    public void RouteAck(SipMessage ack, Origin origin)
    {
        if (DialogLeg.Of(ack, dispatch.Keys) is not { } leg) return;
        DeviceSearch search = Search(ack, leg);
        Target? sent = null;
        for (int i = 0; i < search.Known.Count && sent is null && !search.NeedsLookUp; i++)
        {
            if (TrySendAck(ack, origin, leg, search.Known[i])) sent = search.Known[i];
        }

        if (sent is null || dispatch.MissingAcks.Include(ack)) LookUpForAck(ack, origin, leg, search, sent);
    }

    /// <summary>A 2xx that outlived its transaction is a repeat.</summary>
    public void OnStrayAnswer(SipMessage answer) => dispatch.MissingAcks.Note(answer);

    /// <summary>A callee that misses its ACK hangs up, and one that gets it twice does not mind.</summary>
    public void RepeatAcks(LinkSession lost) => _acks.SentOver(lost).ForEach(sent => RouteAck(sent.Ack, sent.Origin));

    /// <summary>Nothing answers an ACK, so where the way is in doubt it takes all of them.</summary>
    private void LookUpForAck(SipMessage ack, Origin origin, DialogLeg leg, DeviceSearch search, Target? sent) => search.LookUp(targets =>
    {
        List<Target> taken = sent is null ? [] : [sent];
        foreach (Target target in targets)
        {
            if (taken.Exists(target.IsSameWayAs) || !TrySendAck(ack, origin, leg, target)) continue;
            if (!search.IsGuess(target) && !dispatch.MissingAcks.Include(ack)) return;
            taken.Add(target);
        }
    });

    private bool TrySendAck(SipMessage ack, Origin origin, DialogLeg leg, Target target)
    {
        if (dispatch.Reach.To(target.Party).Flow is not { } next) return false;
        using Forwarding forwarding = dispatch.Forward(ack, origin, leg.OwnRoutes, target, next, login: null);
        forwarding.SendAck();
        if (next is LinkFlow link) _acks.Add(link.Session, (ack, origin));
        return true;
    }

    private void NoteFlow((ulong, bool) key, Party party, FlowId current)
    {
        if (party.Flow != current || _moved.TryGet(key, out _)) _moved.Set(key, current);
    }

    private DeviceSearch Search(SipMessage request, DialogLeg leg)
    {
        Party receiver = leg.Receiver;
        List<Target> known = [new Target(receiver, RouteIfMisled(request, leg))];
        if (_moved.TryGet(leg.ReceiverKey, out FlowId moved) && moved != receiver.Flow) known.Insert(0, new Target(receiver with { Flow = moved, Peer = null }, RouteTo(moved)));

        // RFC 5627 §6.1: a GRUU is replaced by the device's Contact even in a dialog.
        bool toGruu = receiver.Aor is not null && GruuName.IsGruu(request.RequestUri) && dispatch.Options.DomainOf(request.RequestUri) is not null;
        return new DeviceSearch(dispatch.Location, receiver, known, leg.Token.StartedAt * 1000L) { InDialog = true, Gruu = toGruu ? request.RequestUriText.ToArray() : null };
    }

    /// <summary>
    /// A subscriber takes its route set from the first NOTIFY (RFC 6665 §4.4.1), which may have come over another flow than
    /// the one that the dialog's token names. The edge would refuse the two together.
    /// </summary>
    private byte[]? RouteIfMisled(SipMessage request, DialogLeg leg)
    {
        if (request.Method is not (SipMethod.Subscribe or SipMethod.Refer or SipMethod.Notify) || leg.Receiver is not { Peer: null, Flow: { } flow }) return null;
        FlowId? named = FlowToken.Read(dispatch.Keys, new NameAddress(request.Values(HeaderName.Route)[leg.OwnRoutes]).Uri.User);
        return named == (flow.IsDirect ? null : flow) ? null : RouteTo(flow);
    }

    private byte[] RouteTo(FlowId flow) => flow.IsDirect
        ? []
        : [.. "<sip:"u8, .. FlowToken.Write(dispatch.Keys, flow, stackalloc byte[FlowToken.MaxText]), .. Encoding.ASCII.GetBytes($"@{NodeIdentity.HostOf(flow.Owner)};lr>")];
}
