using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>Versions 1 and 2 of HAProxy's PROXY protocol, in which a load balancer names its client.</summary>
internal static class ProxyHeader
{
    private const int MaxLineLength = 107;
    private const int MaxBlockLength = 4096;

    private static ReadOnlySpan<byte> BinarySignature => "\r\n\r\n\0\r\nQUIT\n"u8;

    /// <summary>Reads the header and not a byte more. Null if the load balancer speaks for itself.</summary>
    /// <exception cref="InvalidDataException">It is no such header.</exception>
    public static async Task<Endpoint?> ReadAsync(Stream stream)
    {
        byte[] start = new byte[MaxLineLength];
        int length = BinarySignature.Length;
        await stream.ReadExactlyAsync(start.AsMemory(0, length)).ConfigureAwait(false);
        if (start.AsSpan().StartsWith(BinarySignature)) return await ReadBinaryAsync(stream).ConfigureAwait(false);
        if (!start.AsSpan().StartsWith("PROXY "u8)) throw Invalid();

        while (!start.AsSpan(0, length).EndsWith("\r\n"u8))
        {
            if (length == MaxLineLength) throw Invalid();
            await stream.ReadExactlyAsync(start.AsMemory(length++, 1)).ConfigureAwait(false);
        }

        return Encoding.ASCII.GetString(start, 0, length - 2).Split(' ') switch
        {
            [_, "UNKNOWN", ..] => null,
            [_, "TCP4" or "TCP6", string address, _, string port, _]
                when ushort.TryParse(port, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number)
                => Endpoint.FromHost(Encoding.ASCII.GetBytes(address), number) ?? throw Invalid(),
            _ => throw Invalid(),
        };
    }

    private static async Task<Endpoint?> ReadBinaryAsync(Stream stream)
    {
        const byte Local = 0x20, Proxy = 0x21, TcpOverV4 = 0x11, TcpOverV6 = 0x21;

        byte[] head = new byte[4];
        await stream.ReadExactlyAsync(head).ConfigureAwait(false);
        int length = BinaryPrimitives.ReadUInt16BigEndian(head.AsSpan(2));
        if (head[0] is not (Local or Proxy) || length > MaxBlockLength) throw Invalid();

        byte[] block = new byte[length];
        await stream.ReadExactlyAsync(block).ConfigureAwait(false);
        if (head is not [Proxy, TcpOverV4 or TcpOverV6, ..]) return null;

        // Source address, destination address, source port, destination port; then extensions that we have no use for.
        int size = head[1] == TcpOverV4 ? 4 : 16;
        if (length < (2 * size) + 4) throw Invalid();
        return Endpoint.From(block.AsSpan(0, size), BinaryPrimitives.ReadUInt16BigEndian(block.AsSpan(2 * size)));
    }

    private static InvalidDataException Invalid() => new("The connection does not start with a PROXY protocol header.");
}
