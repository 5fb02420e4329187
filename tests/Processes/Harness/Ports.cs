using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace EdgeTier.Tests.Processes.Harness;

internal static class Ports
{
    private static readonly ConcurrentBag<Socket> Claims = [];

    /// <summary>
    /// A port that is free for TCP and UDP and stays so, even while its user restarts: it lies below those of outgoing
    /// connections, and is claimed against other test runs until this one ends. The next one up is the caller's too.
    /// </summary>
    public static int Next()
    {
        for (int tries = 0; ; tries++)
        {
            int port = 2 * Random.Shared.Next(10_000, 16_000);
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
}
