using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;

namespace EdgeTier.Edge;

public sealed class EdgeCounters
{
    /// <summary>The 430s that this edge sent.</summary>
    public Tally<FlowFailure> FlowsFailed { get; } = new();

    public Tally<ShedReason> Shed { get; } = new();
}
