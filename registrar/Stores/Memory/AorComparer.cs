using EdgeTier.Registrar.Stores.Records;

namespace EdgeTier.Registrar.Stores.Memory;

/// <summary>Compares <see cref="UserEntry"/> arrays by address of record, so that an entry is its own key.</summary>
internal sealed class AorComparer : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
{
    public static AorComparer Instance { get; } = new();

    public bool Equals(byte[]? x, byte[]? y) => x == y || Equals(new UserEntry(x).Aor, y!);

    public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(new UserEntry(other).Aor);

    public int GetHashCode(byte[] obj) => GetHashCode(new UserEntry(obj).Aor);

    public int GetHashCode(ReadOnlySpan<byte> alternate)
    {
        var hash = new HashCode();
        hash.AddBytes(alternate);
        return hash.ToHashCode();
    }

    public byte[] Create(ReadOnlySpan<byte> alternate) => throw new NotSupportedException("Only whole entries are added.");
}
