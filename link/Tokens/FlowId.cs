using System.Buffers.Binary;
using System.IO.Hashing;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Link.Tokens;

/// <summary>
/// Names one flow across the whole tier. A connection is named by its owner's boot and a serial number, so the name
/// dies with the process. A UDP flow is named by its addresses and outlives a restart, which its phone cannot notice.
/// </summary>
/// <remarks>
/// Tokens, links and stores all hold these bytes: transport (top bit: the owner is a registrar), length of the owner's
/// name, the name; then boot (6) and serial (1 to 8), or local port (2), remote port (2) and remote address (4 or 16).
/// </remarks>
public readonly struct FlowId : IEquatable<FlowId>
{
    public const int MaxLength = 2 + NodeIdentity.MaxNameLength + 20;

    private const byte DirectBit = 0x80;
    private const int BootLength = 6;

    private FlowId(byte[] bytes) => Bytes = bytes;

    /// <summary>Never written to.</summary>
    public byte[] Bytes { get; }

    public Transport Transport => (Transport)(Bytes[0] & ~DirectBit);

    /// <summary>Whether the phone is connected to a registrar, with no edge between.</summary>
    public bool IsDirect => (Bytes[0] & DirectBit) != 0;

    public bool IsConnection => Transport != Transport.Udp;

    public ReadOnlySpan<byte> OwnerName => Bytes.AsSpan(2, Bytes[1]);

    public string Owner => OwnerName.AsString();

    public long Boot => ReadNumber(Tail[..BootLength]);

    public long ConnectionId => ReadNumber(Tail[BootLength..]);

    public int LocalPort => BinaryPrimitives.ReadUInt16BigEndian(Tail);

    /// <summary>Of a UDP flow.</summary>
    public Endpoint Remote => Endpoint.From(Tail[4..], BinaryPrimitives.ReadUInt16BigEndian(Tail[2..]));

    /// <summary>Stands for it where many are listed and a mix-up does no harm. Links carry it, so it never changes.</summary>
    public ulong Fingerprint => XxHash3.HashToUInt64(Bytes);

    private ReadOnlySpan<byte> Tail => Bytes.AsSpan(2 + Bytes[1]);

    public static FlowId Of(Flow flow, NodeIdentity owner)
    {
        Span<byte> bytes = stackalloc byte[MaxLength];
        bytes[0] = (byte)((byte)flow.Transport | (owner.Role == Keys.LinkRole.Registrar ? DirectBit : 0));
        bytes[1] = (byte)owner.NameBytes.Length;
        owner.NameBytes.CopyTo(bytes[2..]);
        Span<byte> tail = bytes[(2 + bytes[1])..];
        int length;
        if (flow.IsReliable)
        {
            length = BootLength + (int)(long.Log2(flow.ConnectionId) / 8) + 1;
            WriteNumber(tail[..BootLength], owner.Boot);
            WriteNumber(tail[BootLength..length], flow.ConnectionId);
        }
        else
        {
            WriteNumber(tail[..2], flow.Listener?.Local.Port ?? 0);
            WriteNumber(tail[2..4], flow.Remote.Port);
            length = 4 + flow.Remote.WriteAddress(tail[4..]);
        }

        return new FlowId(bytes[..(2 + bytes[1] + length)].ToArray());
    }

    /// <summary>Keeps the array. Null if it holds no flow id.</summary>
    public static FlowId? From(byte[] bytes)
    {
        if (bytes.Length < 2 || bytes.Length < 2 + bytes[1]) return null;
        var id = new FlowId(bytes);
        bool valid = id.IsConnection ? id.Transport <= Transport.Wss && id.Tail.Length is > BootLength and <= BootLength + 8 : id.Tail.Length is 8 or 20;
        return valid ? id : null;
    }

    public static bool operator ==(FlowId left, FlowId right) => left.Equals(right);

    public static bool operator !=(FlowId left, FlowId right) => !left.Equals(right);

    public bool Equals(FlowId other) => Bytes.AsSpan().SequenceEqual(other.Bytes);

    public override bool Equals(object? obj) => obj is FlowId other && Equals(other);

    public override int GetHashCode()
    {
        HashCode hash = default;
        hash.AddBytes(Bytes);
        return hash.ToHashCode();
    }

    public override string ToString() => IsConnection ? $"{Owner}/{Transport.Name}/{ConnectionId}" : $"{Owner}/udp/{Remote}";

    private static long ReadNumber(ReadOnlySpan<byte> bytes)
    {
        long number = 0;
        foreach (byte next in bytes) number = (number << 8) | next;
        return number;
    }

    private static void WriteNumber(Span<byte> bytes, long number)
    {
        for (int i = bytes.Length - 1; i >= 0; i--, number >>= 8) bytes[i] = (byte)number;
    }
}
