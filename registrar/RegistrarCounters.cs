using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;

namespace EdgeTier.Registrar;

public sealed class RegistrarCounters
{
    private readonly Timings[] _failoverTimes = [.. Enum.GetValues<FailoverOutcome>().Select(_ => new Timings())];

    /// <summary>The 430s that no edge of the tier sent, because the registrar found out first.</summary>
    public Tally<FlowFailure> FlowsFailed { get; } = new();

    public Tally<ShedReason> Shed { get; } = new();

    /// <summary>Requests that went to a device's next flow.</summary>
    public long Failovers { get; internal set; }

    /// <summary>Requests in a dialog that reached their device although the dialog's flow had failed.</summary>
    public long Rescues { get; internal set; }

    public long FailedLogins { get; internal set; }

    public long StoreFailures { get; internal set; }

    /// <summary>For requests that a flow failed: from their first try to the outcome.</summary>
    public Timings FailoverTime(FailoverOutcome outcome) => _failoverTimes[(int)outcome];
}
