namespace EdgeTier.Link.Tokens;

/// <summary>Why a request could not go down a flow. Each is a 430, counted once, by the pod that found out.</summary>
public enum FlowFailure
{
    /// <summary>The connection had closed, or closed under the request.</summary>
    Closed,

    /// <summary>The connection belonged to an earlier run of its owner.</summary>
    Restarted,

    /// <summary>ICMP said that nobody listens at the UDP phone's address.</summary>
    Unreachable,

    /// <summary>The edge is dead, frozen or cut off.</summary>
    LinkDown,

    /// <summary>The phone did not answer in time.</summary>
    Silent,

    /// <summary>Another vendor's edge said so.</summary>
    ForeignEdge,
}
