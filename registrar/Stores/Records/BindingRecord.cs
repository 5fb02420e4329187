using System.Collections.Immutable;
using System.Runtime.InteropServices;
using System.Text;
using EdgeTier.Registrar.Bindings;
using static System.Buffers.Binary.BinaryPrimitives;

namespace EdgeTier.Registrar.Stores.Records;

/// <summary>
/// One user's bindings as every store keeps them: a version byte, then each binding as a fixed little-endian head
/// followed by its Contact, Path, flow and instance. No bindings are no bytes. Numbers have fixed widths so that a
/// refresh has the size of the record it replaces.
/// </summary>
internal static class BindingRecord
{
    public const byte Version = 1;
    public const int MaxSize = 1024 * 1024;

    private const int ExpiresAt = 0, RefreshedAt = 8, CallId = 16, CSeq = 24, RegId = 28, Traits = 32, GruuEpoch = 36;
    private const int ContactLength = 40, PathLength = 42, FlowLength = 44, InstanceLength = 46, HeadSize = 48;
    private const ushort Absent = ushort.MaxValue;

    public static ImmutableArray<Binding> Unexpired(ImmutableArray<Binding> bindings, long now)
    {
        for (int i = bindings.Length - 1; i >= 0; i--)
        {
            if (bindings[i].ExpiresAt <= now)
                bindings = bindings.RemoveAt(i);
        }

        return bindings;
    }

    /// <exception cref="StoreException">The bindings are too large to store.</exception>
    public static int Measure(ImmutableArray<Binding> bindings)
    {
        int size = bindings.IsEmpty ? 0 : 1;
        foreach (Binding binding in bindings)
        {
            long values = (long)binding.Contact.Length + binding.Path.Length + binding.Flow.Length
                + Encoding.UTF8.GetByteCount(binding.Instance.AsSpan());
            if (values >= Absent || size + HeadSize + values > MaxSize)
                throw new StoreException("The bindings are too large to store: the limits are 64 KiB for one and 1 MiB for a user.");
            size += HeadSize + (int)values;
        }

        return size;
    }

    public static void Write(ImmutableArray<Binding> bindings, Span<byte> record)
    {
        if (bindings.IsEmpty)
            return;

        record[0] = Version;
        Span<byte> rest = record[1..];
        foreach (Binding binding in bindings)
        {
            Span<byte> head = rest[..HeadSize];
            rest = rest[HeadSize..];
            WriteInt64LittleEndian(head[ExpiresAt..], binding.ExpiresAt);
            WriteInt64LittleEndian(head[RefreshedAt..], binding.RefreshedAt);
            WriteUInt64LittleEndian(head[CallId..], binding.CallId);
            WriteUInt32LittleEndian(head[CSeq..], binding.CSeq);
            WriteInt32LittleEndian(head[RegId..], binding.RegId);
            WriteInt32LittleEndian(head[Traits..], (int)binding.Traits);
            WriteUInt32LittleEndian(head[GruuEpoch..], binding.GruuEpoch);
            Put(binding.Contact, head[ContactLength..], ref rest);
            Put(binding.Path, head[PathLength..], ref rest);
            Put(binding.Flow, head[FlowLength..], ref rest);
            int instance = Encoding.UTF8.GetBytes(binding.Instance.AsSpan(), rest);
            WriteUInt16LittleEndian(head[InstanceLength..], binding.Instance is null ? Absent : (ushort)instance);
            rest = rest[instance..];
        }
    }

    /// <summary>The bindings that are unexpired at <paramref name="now"/>.</summary>
    /// <exception cref="StoreException">The record is damaged or of a newer version.</exception>
    public static ImmutableArray<Binding> Read(ReadOnlySpan<byte> record, long now)
    {
        int count = Survey(record, now).Count;
        if (count == 0)
            return [];

        var bindings = new Binding[count];
        ReadOnlySpan<byte> rest = record[1..];
        for (int i = 0; i < count; rest = rest[SizeOfFirst(rest)..])
        {
            if (ReadInt64LittleEndian(rest[ExpiresAt..]) > now)
                bindings[i++] = ReadFirst(rest);
        }

        return ImmutableCollectionsMarshal.AsImmutableArray(bindings);
    }

    /// <summary>Checks a record, and counts the bindings that expire after <paramref name="now"/>, without allocating.</summary>
    /// <exception cref="StoreException">The record is damaged or of a newer version.</exception>
    public static (int Count, long NextExpiry) Survey(ReadOnlySpan<byte> record, long now = long.MinValue)
    {
        (int count, long next) = (0, long.MaxValue);
        if (record.IsEmpty)
            return (count, next);
        if (record[0] != Version)
            throw new StoreException($"A stored binding has format {record[0]}, and this EdgeTier reads format {Version}. Run the newer EdgeTier that wrote it.");

        for (ReadOnlySpan<byte> rest = record[1..]; !rest.IsEmpty; rest = rest[SizeOfFirst(rest)..])
        {
            if (rest.Length < HeadSize || rest.Length < SizeOfFirst(rest))
                throw new StoreException("A stored binding is damaged.");

            long expiresAt = ReadInt64LittleEndian(rest[ExpiresAt..]);
            if (expiresAt > now)
                (count, next) = (count + 1, Math.Min(next, expiresAt));
        }

        return (count, next);
    }

    private static int SizeOfFirst(ReadOnlySpan<byte> bindings)
    {
        int instance = ReadUInt16LittleEndian(bindings[InstanceLength..]);
        return HeadSize + ReadUInt16LittleEndian(bindings[ContactLength..]) + ReadUInt16LittleEndian(bindings[PathLength..])
            + ReadUInt16LittleEndian(bindings[FlowLength..]) + (instance == Absent ? 0 : instance);
    }

    private static Binding ReadFirst(ReadOnlySpan<byte> head)
    {
        ReadOnlySpan<byte> values = head[HeadSize..];
        int instance = ReadUInt16LittleEndian(head[InstanceLength..]);
        return new Binding
        {
            ExpiresAt = ReadInt64LittleEndian(head[ExpiresAt..]),
            RefreshedAt = ReadInt64LittleEndian(head[RefreshedAt..]),
            CallId = ReadUInt64LittleEndian(head[CallId..]),
            CSeq = ReadUInt32LittleEndian(head[CSeq..]),
            RegId = ReadInt32LittleEndian(head[RegId..]),
            Traits = (BindingTraits)ReadInt32LittleEndian(head[Traits..]),
            GruuEpoch = ReadUInt32LittleEndian(head[GruuEpoch..]),
            Contact = Take(head[ContactLength..], ref values),
            Path = Take(head[PathLength..], ref values),
            Flow = Take(head[FlowLength..], ref values),
            Instance = instance == Absent ? null : Encoding.UTF8.GetString(values[..instance]),
        };
    }

    private static void Put(byte[] value, Span<byte> length, ref Span<byte> values)
    {
        WriteUInt16LittleEndian(length, (ushort)value.Length);
        value.CopyTo(values);
        values = values[value.Length..];
    }

    private static byte[] Take(ReadOnlySpan<byte> length, ref ReadOnlySpan<byte> values)
    {
        byte[] value = values[..ReadUInt16LittleEndian(length)].ToArray();
        values = values[value.Length..];
        return value;
    }
}
