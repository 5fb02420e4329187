namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>How a NAT picks outside ports. Either kind lets in only replies from the very address and port that was sent to.</summary>
public enum Mapping
{
    /// <summary>The inside port, whatever the destination.</summary>
    Preserving,

    /// <summary>A new one for each destination, so that what STUN learns is of no use to a peer.</summary>
    Random,
}
