using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Access;

/// <summary>Where a request came from.</summary>
/// <param name="Arrival">A link, or a flow of our own listeners.</param>
/// <param name="Flow">The flow on which it entered the tier.</param>
/// <param name="Trust">What its source address is good for.</param>
internal readonly record struct Origin(Flow Arrival, FlowId Flow, Trust Trust)
{
    /// <summary>Whether it is a configured server on our own listeners, which can be reached again without this flow.</summary>
    public bool IsServer => Trust != Trust.None && !Arrival.IsInternal;
}
