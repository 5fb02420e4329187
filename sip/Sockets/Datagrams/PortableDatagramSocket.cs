using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>One datagram for each call. .NET can neither choose a wildcard socket's source address nor read ICMP errors.</summary>
internal sealed class PortableDatagramSocket : IDatagramSocket
{
    private const int Batch = 32;
    private const int MaxLength = ushort.MaxValue;

    private readonly Socket _socket;
    private readonly Endpoint _bound;
    private readonly Datagram[] _received = new Datagram[Batch];
    private readonly byte[] _buffer = new byte[2 * MaxLength];

    public PortableDatagramSocket(Socket socket, Endpoint bound)
    {
        (_socket, _bound) = (socket, bound);
        if (!bound.IsV4) socket.SetSocketOption(SocketOptionLevel.IPv6, SocketOptionName.PacketInformation, true);
        else socket.SetSocketOption(SocketOptionLevel.IP, SocketOptionName.PacketInformation, true);
    }

    public ReadOnlySpan<Datagram> Receive(out ReadOnlySpan<byte> buffer)
    {
        int count = 0;
        try
        {
            for (int used = 0; count < Batch && used <= MaxLength && _socket.Poll(0, SelectMode.SelectRead); count++)
            {
                SocketFlags flags = SocketFlags.None;
                EndPoint remote = _bound.ToIPEndPoint();
                int length = _socket.ReceiveMessageFrom(_buffer.AsSpan(used), ref flags, ref remote, out IPPacketInformation packet);
                Endpoint local = _bound.IsUnspecified && packet.Address is { } address ? Endpoint.From(address, _bound.Port) : _bound;
                _received[count] = new(Endpoint.From((IPEndPoint)remote), local, used, length);
                used += length;
            }
        }
        catch (SocketException)
        {
            // Windows reports an ICMP error here, with no word of the peer. What else is waiting keeps the socket ready.
        }

        buffer = _buffer;
        return _received.AsSpan(0, count);
    }

    public int Send(ReadOnlySpan<Datagram> datagrams, ReadOnlySpan<byte> buffer, out SendFailure failure)
    {
        failure = SendFailure.Other;
        try
        {
            _socket.SendTo(buffer.Slice(datagrams[0].Offset, datagrams[0].Length), datagrams[0].Remote.ToIPEndPoint());
            return 1;
        }
        catch (SocketException fault)
        {
            failure = fault.SocketErrorCode switch
            {
                SocketError.WouldBlock or SocketError.NoBufferSpaceAvailable => SendFailure.Full,
                SocketError.NetworkUnreachable or SocketError.HostUnreachable or SocketError.InvalidArgument => SendFailure.NoRoute,
                _ => SendFailure.Other,
            };
            return 0;
        }
    }

    public bool TryTakeError(out Endpoint? unreachable)
    {
        unreachable = null;
        return false;
    }
}
