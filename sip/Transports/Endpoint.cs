using System.Buffers.Binary;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Unicode;

namespace EdgeTier.Sip.Transports;

/// <summary>An IP address and port as a value, so that a datagram costs no allocation. IPv4 is held mapped into IPv6.</summary>
public readonly record struct Endpoint(ulong High, ulong Low, ushort Port)
{
    /// <summary>The longest text form of an address.</summary>
    public const int MaxAddressText = 46;

    private const ulong MappedPrefix = 0xFFFF_0000_0000;

    public bool IsV4 => High == 0 && Low >> 32 == MappedPrefix >> 32;

    /// <summary>0.0.0.0 or ::.</summary>
    public bool IsUnspecified => High == 0 && Low is 0 or MappedPrefix;

    public int AddressLength => IsV4 ? 4 : 16;

    /// <summary>What per-address limits count by: an IPv4 address, or the /64 that one IPv6 subscriber is given.</summary>
    public Endpoint Source => High == 0 ? this with { Port = 0 } : new Endpoint(High, 0, 0);

    public IPAddress Address
    {
        get
        {
            Span<byte> bytes = stackalloc byte[16];
            return new IPAddress(bytes[..WriteAddress(bytes)]);
        }
    }

    /// <summary>The address as a URI spells it: IPv6 in brackets.</summary>
    public string Host => IsV4 ? Address.ToString() : $"[{Address}]";

    /// <summary>From 4 or 16 bytes in network order.</summary>
    public static Endpoint From(ReadOnlySpan<byte> address, int port) => address.Length == 4
        ? new(0, MappedPrefix | BinaryPrimitives.ReadUInt32BigEndian(address), (ushort)port)
        : new(BinaryPrimitives.ReadUInt64BigEndian(address), BinaryPrimitives.ReadUInt64BigEndian(address[8..]), (ushort)port);

    public static Endpoint From(IPAddress address, int port)
    {
        Span<byte> bytes = stackalloc byte[16];
        address.TryWriteBytes(bytes, out int length);
        return From(bytes[..length], port);
    }

    public static Endpoint From(IPEndPoint endpoint) => From(endpoint.Address, endpoint.Port);

    public static Endpoint Parse(string text) => From(IPEndPoint.Parse(text));

    /// <summary>Reads a URI's host, if it is an address and not a name.</summary>
    public static Endpoint? FromHost(ReadOnlySpan<byte> host, int port)
    {
        if (host.Contains((byte)':')) return IPAddress.TryParse(host, out IPAddress? address) ? From(address, port) : null;

        // RFC 3261 §25.1 has four decimal numbers. The framework would read 010 as octal, and 10.1 as 10.0.0.1.
        Span<byte> octets = stackalloc byte[4];
        int count = 0;
        foreach (Range part in host.Split((byte)'.'))
        {
            if (count == 4 || host[part].Length > 3 || !byte.TryParse(host[part], NumberStyles.None, CultureInfo.InvariantCulture, out octets[count++])) return null;
        }

        return count == 4 ? From(octets, port) : null;
    }

    public bool HasAddressOf(Endpoint other) => High == other.High && Low == other.Low;

    /// <summary>Writes 4 or 16 bytes in network order, and returns how many.</summary>
    public int WriteAddress(Span<byte> destination)
    {
        if (IsV4)
        {
            BinaryPrimitives.WriteUInt32BigEndian(destination, (uint)Low);
            return 4;
        }

        BinaryPrimitives.WriteUInt64BigEndian(destination, High);
        BinaryPrimitives.WriteUInt64BigEndian(destination[8..], Low);
        return 16;
    }

    /// <summary>Writes the address as text, with no brackets, and returns its length.</summary>
    public int FormatAddress(Span<byte> destination)
    {
        if (!IsV4) return Encoding.ASCII.GetBytes(Address.ToString(), destination);
        Utf8.TryWrite(destination, $"{(byte)(Low >> 24)}.{(byte)(Low >> 16)}.{(byte)(Low >> 8)}.{(byte)Low}", out int length);
        return length;
    }

    public IPEndPoint ToIPEndPoint() => new(Address, Port);

    public override string ToString() => $"{Host}:{Port}";
}
