using System.Collections.Concurrent;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace EdgeTier.Tests.Processes.Harness;

internal static class Ports
{
    private static readonly ConcurrentBag<Socket> Claims = [];
    private static readonly IPGlobalProperties Machine = IPGlobalProperties.GetIPGlobalProperties();

    /// <summary>
    /// A port that is free for TCP and UDP and stays so, even while its user restarts: it lies below those of outgoing
    /// connections, and is claimed against other test runs until this one ends. So are the three above it.
    /// </summary>
    public static int Next()
    {
        for (int tries = 0; ; tries++)
        {
            int port = 4 * Random.Shared.Next(5_000, 8_000);
            var claim = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
            try
            {
                claim.Bind(new UnixDomainSocketEndPoint($"\0edgetier-test-port-{port}"));
                using var tcp = new TcpListener(IPAddress.Loopback, port);
                tcp.Start();
                using var udp = new UdpClient(new IPEndPoint(IPAddress.Loopback, port));
                Claims.Add(claim);
                return port;
            }
            catch (SocketException) when (tries < 1000)
            {
                claim.Dispose();
            }
        }
    }

    /// <summary>Waits until some process listens on the port.</summary>
    public static Task OpenedAsync(int port, Transport transport) => Wait.UntilAsync(
        () => (transport == Transport.Udp ? Machine.GetActiveUdpListeners() : Machine.GetActiveTcpListeners()).Any(listener => listener.Port == port),
        $"port {port} to open");
}
