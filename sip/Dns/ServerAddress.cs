using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Dns;

/// <summary>One place that a request can be sent to.</summary>
public readonly record struct ServerAddress(Transport Transport, Endpoint Endpoint)
{
    /// <summary>The SRV record that led to it, if one did.</summary>
    public SrvTarget Target { get; init; }
}
