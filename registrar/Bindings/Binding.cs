namespace EdgeTier.Registrar.Bindings;

/// <summary>One way to reach one device of a user: RFC 3261 §10, as RFC 3327 and RFC 5626 §6 extend it.</summary>
/// <remarks>Times are Unix milliseconds. The arrays are never written to.</remarks>
public sealed record Binding
{
    /// <summary>The Contact value as the phone sent it, less its <c>expires</c> parameter.</summary>
    public required byte[] Contact { get; init; }

    /// <summary>The device's URN from <c>+sip.instance</c>, if it gave one.</summary>
    public string? Instance { get; init; }

    /// <summary>0 unless outbound processing applies.</summary>
    public int RegId { get; init; }

    /// <summary>The Path values, joined by commas.</summary>
    public byte[] Path { get; init; } = [];

    /// <summary>The tier's flow that the REGISTER came in on, in the binary form that flow tokens use.</summary>
    public byte[] Flow { get; init; } = [];

    /// <summary>A hash of the REGISTER's Call-ID, which is only ever compared.</summary>
    public ulong CallId { get; init; }

    public uint CSeq { get; init; }

    /// <summary>Shared by a device's bindings. Its temporary GRUUs are valid while this stays the same (RFC 5627 §5.1).</summary>
    public uint GruuEpoch { get; init; }

    public long RefreshedAt { get; init; }

    public long ExpiresAt { get; init; }

    public BindingTraits Traits { get; init; }

    public bool IsMoving => (Traits & BindingTraits.Moving) != 0;
}
