using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>The system's way to move datagrams. Nothing here waits.</summary>
internal interface IDatagramSocket
{
    /// <summary>What is waiting, up to one batch. Both spans are valid until the next call.</summary>
    ReadOnlySpan<Datagram> Receive(out ReadOnlySpan<byte> buffer);

    /// <summary>Sends some from the front and returns how many. When that is none, the failure says why.</summary>
    int Send(ReadOnlySpan<Datagram> datagrams, ReadOnlySpan<byte> buffer, out SendFailure failure);

    /// <summary>Takes one ICMP error, if one is waiting. The peer is null unless it says that the peer cannot be reached.</summary>
    bool TryTakeError(out Endpoint? unreachable);
}
