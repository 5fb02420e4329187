using System.Buffers.Binary;

namespace EdgeTier.Sip.Stun;

/// <summary>Walks a message's attributes (RFC 8489 §14), and stops at one that runs past the end.</summary>
internal ref struct StunAttributeReader(ReadOnlySpan<byte> message)
{
    private ReadOnlySpan<byte> _rest = message[StunMessage.HeaderLength..];

    public StunAttribute Type { get; private set; }

    public ReadOnlySpan<byte> Value { get; private set; }

    public readonly bool IsAtEnd => _rest.IsEmpty;

    public static int Padded(int length) => (length + 3) & ~3;

    public bool MoveNext()
    {
        if (_rest.Length < 4) return false;
        int length = BinaryPrimitives.ReadUInt16BigEndian(_rest[2..]);
        if (4 + Padded(length) > _rest.Length) return false;

        Type = (StunAttribute)BinaryPrimitives.ReadUInt16BigEndian(_rest);
        Value = _rest.Slice(4, length);
        _rest = _rest[(4 + Padded(length))..];
        return true;
    }
}
