using System.Buffers.Binary;

namespace EdgeTier.Cli.Capture;

/// <summary>
/// Writes the pcap format of libpcap. Each message becomes one UDP datagram between its real addresses, whatever carried
/// it, so that Wireshark and sngrep read TLS and WebSocket traffic without keys or reassembly.
/// </summary>
internal sealed class PcapWriter : IDisposable
{
    private const int MaxPayload = 65_507;
    private const uint RawIp = 101;
    private const byte Udp = 17;

    private readonly BinaryWriter _file;

    public PcapWriter(Stream stream)
    {
        _file = new BinaryWriter(stream);
        foreach (uint word in (uint[])[0xA1B2C3D4, 0x0004_0002, 0, 0, 262_144, RawIp]) _file.Write(word);
        _file.Flush();
    }

    public void Write(Packet packet)
    {
        ReadOnlySpan<byte> payload = packet.Sip.AsSpan(0, Math.Min(packet.Sip.Length, MaxPayload));
        byte[] addresses = [.. packet.AddressOf(packet.From), .. packet.AddressOf(packet.To)];
        int length = 8 + payload.Length;
        byte[] udp = [.. Word(packet.From.Port), .. Word(packet.To.Port), .. Word(length), 0, 0, .. payload];
        SetChecksum(udp.AsSpan(6), [.. addresses, 0, Udp, .. Word(length), .. udp]);

        // RFC 791 §3.1 and RFC 8200 §3.
        byte[] ip = packet.IsV4 ? [0x45, 0, .. Word(20 + length), 0, 0, 0, 0, 64, Udp, 0, 0, .. addresses] : [0x60, 0, 0, 0, .. Word(length), Udp, 64, .. addresses];
        if (packet.IsV4) SetChecksum(ip.AsSpan(10), ip);

        uint size = (uint)(ip.Length + length);
        foreach (uint word in (uint[])[packet.Seconds, packet.Microseconds, size, size]) _file.Write(word);
        _file.Write([.. ip, .. udp]);
        _file.Flush();
    }

    public void Dispose() => _file.Dispose();

    private static byte[] Word(int value) => [(byte)(value >> 8), (byte)value];

    /// <summary>RFC 1071. Zero is written as its equal, all ones, since in UDP it would mean no checksum.</summary>
    private static void SetChecksum(Span<byte> field, ReadOnlySpan<byte> covered)
    {
        long sum = 0;
        for (int i = 0; i < covered.Length; i++) sum += i % 2 == 0 ? covered[i] << 8 : covered[i];
        BinaryPrimitives.WriteUInt16BigEndian(field, (ushort)(0xFFFF - (sum % 0xFFFF)));
    }
}
