using EdgeTier.Link.Keys;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Link.Tokens;

/// <summary>Turns a <see cref="FlowId"/> back into one of this process's own flows.</summary>
public sealed class LocalFlows(NodeIdentity self, INetwork network, FlowTable table)
{
    /// <summary>The most silent flows of one process that a registrar takes note of.</summary>
    public const int MaxSilent = 250_000;

    /// <summary>The fingerprints of the UDP flows that have stopped answering.</summary>
    public IEnumerable<ulong> Silent => table.Silent.Take(MaxSilent).Select(flow => FlowId.Of(flow, self).Fingerprint);

    public bool Owns(FlowId id) => id.IsDirect == (self.Role == LinkRole.Registrar) && id.OwnerName.SequenceEqual(self.NameBytes);

    /// <summary>Null when the flow is gone, or was never ours.</summary>
    public Flow? Find(FlowId id)
    {
        if (!Owns(id)) return null;
        if (id.IsConnection) return id.Boot == self.Boot && table.Find(id.ConnectionId)?.Flow is { IsOpen: true } connection ? connection : null;

        // A held flow knows which of our addresses the phone talks to. After a restart, the port has to do.
        Flow? guess = null;
        foreach (Listener listener in network.Listeners)
        {
            if (listener.Transport != Transport.Udp || listener.Local.Port != id.LocalPort || !listener.CanReach(id.Remote)) continue;
            Flow flow = network.Datagram(listener, id.Remote);
            if (table.Find(flow) is { } held) return held.Flow;
            if (guess is null || listener.Local.IsV4 == id.Remote.IsV4) guess = flow;
        }

        return guess;
    }

    public bool IsSilent(FlowId id) => table.Silent.Count > 0 && Find(id) is { } flow && table.Find(flow)?.IsSilent == true;

    /// <summary>Takes up a UDP flow that was registered with an earlier run of this process, so that its NAT is kept open.</summary>
    public void Adopt(FlowId id, string aor, long seconds)
    {
        if (!id.IsConnection && Find(id) is { } flow && table.Find(flow)?.Users.Contains(aor) != true) table.Register(flow, aor, contact: 0, seconds, outbound: false);
    }

    /// <summary>Why <see cref="Find"/> finds nothing.</summary>
    public FlowFailure WhyGone(FlowId id) => Owns(id) && id.IsConnection && id.Boot != self.Boot ? FlowFailure.Restarted : FlowFailure.Closed;
}
