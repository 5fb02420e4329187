namespace EdgeTier.Sip.Dns;

/// <summary>What an SRV record says of a host (RFC 2782).</summary>
public readonly record struct SrvTarget(string Name, int Port, int Priority, int Weight);
