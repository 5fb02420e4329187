using System.Buffers.Binary;
using System.IO.Hashing;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Stun;

/// <summary>The part of STUN (RFC 8489) that SIP keep-alives use (RFC 5626 §8): Binding, with no authentication.</summary>
public static class StunMessage
{
    public const int HeaderLength = 20;

    public const int TransactionIdLength = 12;

    /// <summary>The most that <see cref="Answer"/> writes.</summary>
    public const int MaxAnswerLength = 76;

    private const int MaxUnknownListed = 8;
    private const uint FingerprintMask = 0x5354554E;

    private const ushort BindingRequest = 0x0001;
    private const ushort BindingSuccess = 0x0101;
    private const ushort BindingError = 0x0111;

    internal static ReadOnlySpan<byte> MagicCookie => [0x21, 0x12, 0xA4, 0x42];

    private static ReadOnlySpan<byte> Error420 => "\0\0\u0004\u0014Unknown Attribute"u8;

    private static ReadOnlySpan<byte> Error400 => "\0\0\u0004\0Flow Failed"u8;

    /// <summary>Whether the bytes start with a STUN header. No SIP message starts with a byte of 0 or 1.</summary>
    public static bool IsStun(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= HeaderLength && bytes[0] <= 1 && bytes[4..].StartsWith(MagicCookie);

    /// <summary>Writes the answer to a Binding request and returns its length, or 0 for what is to be dropped.</summary>
    /// <remarks>RFC 5626 §4.4.2: an error tells the client that its flow has failed.</remarks>
    public static int Answer(ReadOnlySpan<byte> request, Endpoint source, Span<byte> response, bool flowHasFailed = false)
    {
        if (!IsWellFormed(request, out bool fingerprinted) || TypeOf(request) != BindingRequest) return 0;

        Span<byte> scratch = stackalloc byte[20];
        int unknown = ListUnknown(request, scratch[..(2 * MaxUnknownListed)]);
        int length = WriteHeader(unknown > 0 || flowHasFailed ? BindingError : BindingSuccess, request[8..HeaderLength], response);
        if (unknown > 0)
        {
            length = Append(response, length, StunAttribute.ErrorCode, Error420);
            length = Append(response, length, StunAttribute.UnknownAttributes, scratch[..unknown]);
        }
        else if (flowHasFailed)
        {
            length = Append(response, length, StunAttribute.ErrorCode, Error400);
        }
        else
        {
            scratch[0] = 0;
            scratch[1] = (byte)(source.IsV4 ? 1 : 2);
            BinaryPrimitives.WriteUInt16BigEndian(scratch[2..], source.Port);
            Span<byte> mapped = scratch[..(4 + source.WriteAddress(scratch[4..]))];
            Obscure(mapped, request);
            length = Append(response, length, StunAttribute.XorMappedAddress, mapped);
        }

        if (!fingerprinted) return length;

        // §14.7: the sum covers a header whose length already counts the fingerprint.
        int end = Append(response, length, StunAttribute.Fingerprint, scratch[..4]);
        BinaryPrimitives.WriteUInt32BigEndian(response[(end - 4)..], Fingerprint(response[..length]));
        return end;
    }

    /// <summary>Writes a Binding request, which is <see cref="HeaderLength"/> long, and returns its length.</summary>
    public static int WriteBindingRequest(ReadOnlySpan<byte> transactionId, Span<byte> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(transactionId.Length, TransactionIdLength);
        return WriteHeader(BindingRequest, transactionId, destination);
    }

    /// <summary>Whether the message answers that transaction. An error response does, with no mapped address.</summary>
    public static bool TryReadResponse(ReadOnlySpan<byte> message, ReadOnlySpan<byte> transactionId, out Endpoint? mapped)
    {
        mapped = null;
        if (!IsWellFormed(message, out _) || !message[8..HeaderLength].SequenceEqual(transactionId)) return false;
        if (TypeOf(message) != BindingSuccess) return TypeOf(message) == BindingError;

        Span<byte> plain = stackalloc byte[20];
        for (StunAttributeReader reader = new(message); reader.MoveNext();)
        {
            if (reader.Type != StunAttribute.XorMappedAddress) continue;
            if (reader.Value is not ([_, 1, _, _, _, _, _, _] or ([_, 2, ..] and { Length: 20 }))) return false;
            plain = plain[..reader.Value.Length];
            reader.Value.CopyTo(plain);
            Obscure(plain, message);
            mapped = Endpoint.From(plain[4..], BinaryPrimitives.ReadUInt16BigEndian(plain[2..]));
            return true;
        }

        return false;
    }

    /// <summary>The length of the whole message that starts with this header.</summary>
    internal static int LengthOf(ReadOnlySpan<byte> header) => HeaderLength + BinaryPrimitives.ReadUInt16BigEndian(header[2..]);

    private static ushort TypeOf(ReadOnlySpan<byte> message) => BinaryPrimitives.ReadUInt16BigEndian(message);

    private static uint Fingerprint(ReadOnlySpan<byte> covered) => Crc32.HashToUInt32(covered) ^ FingerprintMask;

    // §6.3: the lengths add up, and a fingerprint is last and right.
    private static bool IsWellFormed(ReadOnlySpan<byte> message, out bool fingerprinted)
    {
        fingerprinted = false;
        if (!IsStun(message) || LengthOf(message) != message.Length) return false;

        StunAttributeReader reader = new(message);
        while (!fingerprinted && reader.MoveNext()) fingerprinted = reader.Type == StunAttribute.Fingerprint;
        return reader.IsAtEnd
            && (!fingerprinted || (reader.Value.Length == 4 && BinaryPrimitives.ReadUInt32BigEndian(reader.Value) == Fingerprint(message[..^8])));
    }

    // §6.3.1: attributes below 0x8000 must be understood. §14.5, §14.6: those after an integrity check are ignored.
    private static int ListUnknown(ReadOnlySpan<byte> request, Span<byte> list)
    {
        int length = 0;
        for (StunAttributeReader reader = new(request); length < list.Length && reader.MoveNext();)
        {
            if (reader.Type is StunAttribute.MessageIntegrity or StunAttribute.MessageIntegritySha256) break;
            if ((ushort)reader.Type >= 0x8000 || Enum.IsDefined(reader.Type)) continue;
            BinaryPrimitives.WriteUInt16BigEndian(list[length..], (ushort)reader.Type);
            length += 2;
        }

        return length;
    }

    // §14.2: port and address are XORed with the cookie and transaction id, which also undoes it.
    private static void Obscure(Span<byte> address, ReadOnlySpan<byte> header)
    {
        address[2] ^= header[4];
        address[3] ^= header[5];
        for (int i = 4; i < address.Length; i++) address[i] ^= header[i];
    }

    private static int WriteHeader(ushort type, ReadOnlySpan<byte> transactionId, Span<byte> message)
    {
        BinaryPrimitives.WriteUInt32BigEndian(message, (uint)type << 16);
        MagicCookie.CopyTo(message[4..]);
        transactionId.CopyTo(message[8..]);
        return HeaderLength;
    }

    private static int Append(Span<byte> message, int length, StunAttribute type, ReadOnlySpan<byte> value)
    {
        int end = length + 4 + StunAttributeReader.Padded(value.Length);
        message[length..end].Clear();
        BinaryPrimitives.WriteUInt16BigEndian(message[length..], (ushort)type);
        BinaryPrimitives.WriteUInt16BigEndian(message[(length + 2)..], (ushort)value.Length);
        value.CopyTo(message[(length + 4)..]);
        BinaryPrimitives.WriteUInt16BigEndian(message[2..], (ushort)(end - HeaderLength));
        return end;
    }
}
