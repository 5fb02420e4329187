using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Flows;

public sealed class FlowCounters
{
    /// <summary>How many there are now.</summary>
    public Tally<Transport> Open { get; } = new();

    public Tally<Transport> Opened { get; } = new();

    public Tally<CloseReason> Closed { get; } = new();

    public Tally<KeepAliveKind> KeepAlives { get; } = new();

    /// <summary>Connections that were closed for their silence, and UDP flows that fell silent.</summary>
    public Tally<Transport> KeepAliveTimeouts { get; } = new();
}
