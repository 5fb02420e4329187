using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Capture;

/// <summary>Version 3 of the Homer Encapsulation Protocol: a header, and chunks of vendor, type, length and value.</summary>
internal static class HepPacket
{
    /// <summary>What leaves room for the other chunks in one datagram.</summary>
    private const int MaxPayload = 65_000;

    private const int HeaderLength = 6;

    private enum Chunk : ushort
    {
        Family = 1,
        Protocol = 2,
        SourceV4 = 3,
        DestinationV4 = 4,
        SourceV6 = 5,
        DestinationV6 = 6,
        SourcePort = 7,
        DestinationPort = 8,
        Seconds = 9,
        Microseconds = 10,
        PayloadType = 11,
        AgentId = 12,
        Payload = 15,
        AgentName = 19,
    }

    public static byte[] Write(Packet packet, string agent)
    {
        var chunks = new ArrayBufferWriter<byte>(packet.Sip.Length + 256);
        chunks.Write("HEP3\0\0"u8);
        Add(Chunk.Family, [packet.IsV4 ? (byte)2 : (byte)10]);
        Add(Chunk.Protocol, [packet.Transport == Transport.Udp ? (byte)17 : (byte)6]);
        AddNumber(Chunk.SourcePort, packet.From.Port, 2);
        AddNumber(Chunk.DestinationPort, packet.To.Port, 2);
        AddNumber(Chunk.Seconds, packet.Seconds, 4);
        AddNumber(Chunk.Microseconds, packet.Microseconds, 4);
        Add(Chunk.PayloadType, [1]);
        AddNumber(Chunk.AgentId, 0, 4);
        Add(packet.IsV4 ? Chunk.SourceV4 : Chunk.SourceV6, packet.AddressOf(packet.From));
        Add(packet.IsV4 ? Chunk.DestinationV4 : Chunk.DestinationV6, packet.AddressOf(packet.To));
        Add(Chunk.Payload, packet.Sip.AsSpan(0, Math.Min(packet.Sip.Length, MaxPayload)));
        Add(Chunk.AgentName, Encoding.ASCII.GetBytes(agent));

        byte[] whole = chunks.WrittenSpan.ToArray();
        BinaryPrimitives.WriteUInt16BigEndian(whole.AsSpan(4), (ushort)whole.Length);
        return whole;

        void Add(Chunk type, ReadOnlySpan<byte> value)
        {
            int length = HeaderLength + value.Length;
            chunks.Write<byte>([0, 0, 0, (byte)type, (byte)(length >> 8), (byte)length]);
            chunks.Write(value);
        }

        void AddNumber(Chunk type, uint value, int length)
        {
            Span<byte> bytes = stackalloc byte[4];
            BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
            Add(type, bytes[^length..]);
        }
    }
}
