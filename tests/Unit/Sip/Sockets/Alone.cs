namespace EdgeTier.Tests.Unit.Sip.Sockets;

/// <summary>Tests that run with no other beside them.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class Alone;
