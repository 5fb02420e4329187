using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Peers;

/// <summary>One place where a server listens.</summary>
/// <param name="Transport">How to reach it.</param>
/// <param name="Endpoint">Where.</param>
/// <param name="Host">The name that its certificate must prove (RFC 5922 §7.3). Empty for UDP and TCP.</param>
public readonly record struct PeerAddress(Transport Transport, Endpoint Endpoint, string Host);
