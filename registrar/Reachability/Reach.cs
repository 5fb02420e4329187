using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Reachability;

/// <summary>Finds the way to a party from what this replica knows, without asking anyone.</summary>
internal sealed class Reach(SipLoop loop, EdgeLinks edges, LocalFlows local, SilentFlows silent, PeerFlows peers)
{
    /// <summary>Without SIP listeners of its own, the registrar can talk to edges alone.</summary>
    public bool HasListeners => peers.HasListeners;

    public Way To(Party party)
    {
        Way way = party.Flow is { } flow ? Over(flow) : new Way(null, FlowFailure.LinkDown);
        return way.Flow is null && party.Peer is { } peer && peers.To(peer) is { } toPeer ? new Way(toPeer) : way;
    }

    /// <summary>Whether the party's edge is draining.</summary>
    public bool IsLeaving(Party party) => party.Flow is { IsDirect: false } flow && edges.Find(flow)?.IsPeerDraining == true;

    public bool IsSilent(Party party) => party.Flow is { } flow && silent.Contains(flow);

    /// <summary>One device's flows in the order to try them: as given, but then those that are leaving, and silent ones last.</summary>
    public IEnumerable<Target> BestFirst(IEnumerable<Target> targets) =>
        targets.OrderBy(target => (IsSilent(target.Party) ? 2 : 0) + (IsLeaving(target.Party) ? 1 : 0));

    /// <summary>Whether a response sent on the flow would be lost.</summary>
    public bool IsLost(Flow flow) => !flow.IsOpen || (flow is LinkFlow link && edges.HasClosed(link.Phone));

    private Way Over(FlowId flow)
    {
        if (flow.IsDirect)
        {
            // A phone that is connected to another replica can be reached only from there.
            return local.Find(flow) is { } direct ? new Way(direct) : new Way(null, local.Owns(flow) ? local.WhyGone(flow) : FlowFailure.LinkDown);
        }

        if (edges.Find(flow) is not { } session) return new Way(null, FlowFailure.LinkDown, edges.ExpectedUntil(flow));
        if (flow.IsConnection && flow.Boot < session.PeerBoot) return new Way(null, FlowFailure.Restarted);
        if (edges.HasClosed(flow)) return new Way(null, FlowFailure.Closed, session.IsPeerDraining ? loop.Now + LocationService.MovingTime : 0);
        return new Way(new LinkFlow(session, flow));
    }
}
