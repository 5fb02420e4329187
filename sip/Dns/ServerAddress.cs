using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Dns;

/// <summary>One place that a request can be sent to.</summary>
public readonly record struct ServerAddress(Transport Transport, Endpoint Endpoint);
