using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip;

/// <summary>What a <see cref="SipEngine"/> has seen. Hops inside the tier do not count, so that the pods' figures add up.</summary>
public sealed class SipCounters
{
    private readonly Tally<SipMethod>?[] _responses = new Tally<SipMethod>?[700];

    /// <summary>New requests, not counting retransmissions.</summary>
    public Tally<SipMethod> Requests { get; } = new();

    public Tally<Defect> Malformed { get; } = new();

    /// <summary>From a new INVITE to its first ringing or answer.</summary>
    public Timings CallSetUp { get; } = new();

    /// <summary>Responses sent for the first time, by status.</summary>
    public IEnumerable<(int Status, Tally<SipMethod> Counts)> Responses =>
        _responses.Select((counts, status) => (status, counts)).Where(entry => entry.counts is not null)!;

    internal void CountResponse(SipMethod method, int status) => (_responses[status] ??= new()).Add(method);
}
