using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets;

/// <summary>Opens the listeners' sockets: all of them, or none.</summary>
internal static class Binder
{
    // The kernel lowers both to its own limits, net.core.somaxconn and net.core.rmem_max or wmem_max.
    private const int Backlog = 65_535;
    private const int DatagramBuffer = 4 * 1024 * 1024;

    public static List<Socket> BindAll(IReadOnlyList<Listener> listeners)
    {
        List<Socket> sockets = [];
        foreach (Listener listener in listeners)
        {
            try
            {
                sockets.Add(Open(listener));
                Bind(sockets[^1], listener, listeners);
            }
            catch (SocketException fault)
            {
                sockets.ForEach(socket => socket.Dispose());
                throw new ListenException($"Cannot listen on {listener}: {Advice(fault)}.", fault);
            }
        }

        for (int i = 0; i < sockets.Count; i++) listeners[i].Local = Endpoint.From((IPEndPoint)sockets[i].LocalEndPoint!);
        return sockets;
    }

    public static AddressFamily FamilyOf(Endpoint endpoint) => endpoint.IsV4 ? AddressFamily.InterNetwork : AddressFamily.InterNetworkV6;

    private static Socket Open(Listener listener) => listener.Transport == Transport.Udp
        ? new(FamilyOf(listener.Local), SocketType.Dgram, ProtocolType.Udp)
        : new(FamilyOf(listener.Local), SocketType.Stream, ProtocolType.Tcp);

    // .NET already lets TCP bind over TIME_WAIT. Its ReuseAddress option would also let two live processes share the port.
    private static void Bind(Socket socket, Listener listener, IReadOnlyList<Listener> all)
    {
        if (listener.Local is { IsV4: false, IsUnspecified: true }) socket.DualMode = !all.Any(other => TakesV4From(listener, other));
        socket.Blocking = false;
        socket.Bind(listener.Local.ToIPEndPoint());
        if (listener.Transport == Transport.Udp) socket.ReceiveBufferSize = socket.SendBufferSize = DatagramBuffer;
        else socket.Listen(Backlog);
    }

    private static bool TakesV4From(Listener wildcard, Listener other) =>
        other.Local is { IsV4: true, Port: not 0 }
        && other.Local.Port == wildcard.Local.Port
        && (other.Transport == Transport.Udp) == (wildcard.Transport == Transport.Udp);

    private static string Advice(SocketException fault) => fault.SocketErrorCode switch
    {
        SocketError.AddressAlreadyInUse => "the port is in use; stop what holds it, or choose another port",
        SocketError.AddressNotAvailable => "this machine has no such address; use one of its own, or 0.0.0.0 for all",
        SocketError.AccessDenied => "permission denied; choose a port above 1023, or grant CAP_NET_BIND_SERVICE",
        SocketError.AddressFamilyNotSupported => "this machine has no IPv6; use an IPv4 address",
        _ => $"{fault.Message}; check the address and port",
    };
}
