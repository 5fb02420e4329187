using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Registrar.Reachability;

/// <summary>
/// One end of a call, as the tier itself observed it. Requests are only ever sent to a party, which is why nothing
/// that a user writes in a Contact, Path, Route or Via can steer them.
/// </summary>
internal sealed record Party
{
    /// <summary>The flow that it was on.</summary>
    public FlowId? Flow { get; init; }

    /// <summary>Where it listens, if it is a server or behind one.</summary>
    public PeerAddress? Peer { get; init; }

    /// <summary>Whether it may see and assert identities.</summary>
    public bool IsTrusted { get; init; }

    /// <summary>The local user that it is, if any.</summary>
    public string? Aor { get; init; }

    /// <summary>Which of that user's <see cref="Bindings.Devices"/>.</summary>
    public uint Device { get; init; }
}
