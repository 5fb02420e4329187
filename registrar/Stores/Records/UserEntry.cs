using System.Collections.Immutable;
using System.Text;
using EdgeTier.Registrar.Bindings;
using static System.Buffers.Binary.BinaryPrimitives;

namespace EdgeTier.Registrar.Stores.Records;

/// <summary>
/// An address of record and its <see cref="BindingRecord"/>, behind their two lengths. The same bytes lie in memory
/// and in the SQLite file, so a restart only copies them.
/// </summary>
internal readonly ref struct UserEntry
{
    private const int HeadSize = sizeof(ushort) + sizeof(int);

    /// <summary>The entry at the start of <paramref name="entries"/>.</summary>
    public UserEntry(ReadOnlySpan<byte> entries) =>
        Bytes = entries[..(HeadSize + ReadUInt16LittleEndian(entries) + ReadInt32LittleEndian(entries[sizeof(ushort)..]))];

    public ReadOnlySpan<byte> Bytes { get; }

    public ReadOnlySpan<byte> Aor => Bytes.Slice(HeadSize, ReadUInt16LittleEndian(Bytes));

    public ReadOnlySpan<byte> Record => Bytes[(HeadSize + ReadUInt16LittleEndian(Bytes))..];

    /// <exception cref="StoreException">The entry is too large to store.</exception>
    public static int Measure(string aor, ImmutableArray<Binding> bindings)
    {
        int length = Encoding.UTF8.GetByteCount(aor);
        return length <= ushort.MaxValue
            ? HeadSize + length + BindingRecord.Measure(bindings)
            : throw new StoreException("The address of record is too long to store: the limit is 64 KiB.");
    }

    /// <summary>Fills <paramref name="entry"/>, which has the size that <see cref="Measure"/> gave.</summary>
    public static UserEntry Write(string aor, ImmutableArray<Binding> bindings, Span<byte> entry)
    {
        int length = Encoding.UTF8.GetBytes(aor, entry[HeadSize..]);
        WriteUInt16LittleEndian(entry, (ushort)length);
        WriteInt32LittleEndian(entry[sizeof(ushort)..], entry.Length - HeadSize - length);
        BindingRecord.Write(bindings, entry[(HeadSize + length)..]);
        return new UserEntry(entry);
    }
}
