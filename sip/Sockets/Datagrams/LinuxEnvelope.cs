using System.Buffers.Binary;
using System.Runtime.InteropServices;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>What goes with a datagram to and from the kernel: a <c>sockaddr</c> and control messages (ip(7), ipv6(7), cmsg(3)).</summary>
internal static class LinuxEnvelope
{
    public const int NameCapacity = 32;
    public const int ControlCapacity = 160;

    public const int Ip = 0;
    public const int IpPacketInfo = 8;
    public const int IpReceiveError = 11;
    public const int Ipv6 = 41;
    public const int Ipv6ReceiveError = 25;
    public const int Ipv6ReceivePacketInfo = 49;

    private const int Ipv6PacketInfo = 50;
    private const ushort Inet = 2;
    private const ushort Inet6 = 10;
    private const int ControlHeader = 16;

    public static Endpoint ReadName(ReadOnlySpan<byte> name) =>
        Endpoint.From(MemoryMarshal.Read<ushort>(name) == Inet ? name[4..8] : name[8..24], BinaryPrimitives.ReadUInt16BigEndian(name[2..]));

    public static int WriteName(Span<byte> name, Endpoint remote, bool v4Socket)
    {
        name.Clear();
        MemoryMarshal.Write(name, v4Socket ? Inet : Inet6);
        BinaryPrimitives.WriteUInt16BigEndian(name[2..], remote.Port);
        if (v4Socket) remote.WriteAddress(name[4..]);
        else WriteAsV6(name[8..], remote);
        return v4Socket ? 16 : 28;
    }

    /// <summary>The address of ours that a datagram came to.</summary>
    public static Endpoint ReadLocal(ReadOnlySpan<byte> control, Endpoint bound)
    {
        ReadOnlySpan<byte> info = bound.IsV4 ? Find(control, Ip, IpPacketInfo) : Find(control, Ipv6, Ipv6PacketInfo);
        return info.IsEmpty ? bound : Endpoint.From(bound.IsV4 ? info[4..8] : info[..16], bound.Port);
    }

    /// <summary>Asks for a datagram to leave from this address.</summary>
    public static int WriteLocal(Span<byte> control, Endpoint local, bool v4Socket)
    {
        int length = ControlHeader + (v4Socket ? 12 : 20);
        control[..Aligned(length)].Clear();
        MemoryMarshal.Write(control, (long)length);
        MemoryMarshal.Write(control[8..], v4Socket ? Ip : Ipv6);
        MemoryMarshal.Write(control[12..], v4Socket ? IpPacketInfo : Ipv6PacketInfo);
        if (v4Socket) local.WriteAddress(control[(ControlHeader + 4)..]);
        else WriteAsV6(control[ControlHeader..], local);
        return Aligned(length);
    }

    /// <summary>RFC 3261 §18.4: "destination unreachable" fails the flow, but a plea for smaller packets does not.</summary>
    public static bool SaysUnreachable(ReadOnlySpan<byte> control, bool v4Socket)
    {
        const byte FromIcmp = 2, FromIcmp6 = 3, Unreachable = 3, Unreachable6 = 1, FragmentationNeeded = 4;

        // struct sock_extended_err: errno, origin, type, code.
        return (v4Socket ? Find(control, Ip, IpReceiveError) : Find(control, Ipv6, Ipv6ReceiveError))
            is [_, _, _, _, FromIcmp, Unreachable, not FragmentationNeeded, ..] or [_, _, _, _, FromIcmp6, Unreachable6, ..];
    }

    private static ReadOnlySpan<byte> Find(ReadOnlySpan<byte> control, int level, int type)
    {
        while (control.Length >= ControlHeader)
        {
            int length = (int)MemoryMarshal.Read<long>(control);
            if (MemoryMarshal.Read<int>(control[8..]) == level && MemoryMarshal.Read<int>(control[12..]) == type) return control[ControlHeader..length];
            control = control[Math.Min(control.Length, Aligned(length))..];
        }

        return [];
    }

    private static void WriteAsV6(Span<byte> destination, Endpoint endpoint)
    {
        BinaryPrimitives.WriteUInt64BigEndian(destination, endpoint.High);
        BinaryPrimitives.WriteUInt64BigEndian(destination[8..], endpoint.Low);
    }

    private static int Aligned(int length) => (length + 7) & ~7;
}
