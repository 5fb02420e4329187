using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;

namespace EdgeTier.Registrar;

public sealed class RegistrarCounters
{
    /// <summary>The 430s that no edge of the tier sent, because the registrar found out first.</summary>
    public Tally<FlowFailure> FlowsFailed { get; } = new();

    public Tally<ShedReason> Shed { get; } = new();

    /// <summary>Requests that went to a device's next flow.</summary>
    public long Failovers { get; internal set; }

    public long FailedLogins { get; internal set; }
}
