using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace EdgeTier.Tests.Unit.Sip.Dns;

/// <summary>Gives every name one IPv4 address for 60 s, and never answers for a name with "slow" in it.</summary>
internal sealed class FakeDns : IDisposable
{
    private readonly UdpClient _socket = new(new IPEndPoint(IPAddress.Loopback, 0));

    public FakeDns() => new Thread(Serve) { IsBackground = true }.Start();

    public IPEndPoint Address => (IPEndPoint)_socket.Client.LocalEndPoint!;

    /// <summary>The last byte of the address. With 0 the server fails, and with 255 it speaks nonsense.</summary>
    public byte Host { get; set; } = 1;

    public ConcurrentQueue<string> Asked { get; } = new();

    public void Dispose() => _socket.Dispose();

    private void Serve()
    {
        try
        {
            while (true)
            {
                IPEndPoint? client = null;
                byte[] query = _socket.Receive(ref client);
                if (query.Length == 0) return;
                int end = Array.IndexOf(query, (byte)0, 12) + 5;
                string name = Encoding.ASCII.GetString(query, 12, end - 17);
                Asked.Enqueue(name);
                if (name.Contains("slow", StringComparison.Ordinal)) continue;

                byte[] record = Host == 0 || query[end - 3] != 1 ? [] : [0xC0, 12, 0, 1, 0, 1, 0, 0, 0, 60, 0, 4, 192, 0, 2, Host];
                byte[] answer = [query[0], query[1], 0x81, (byte)(Host == 0 ? 0x82 : 0x80), 0, 1, 0, (byte)(record.Length / 16), 0, 0, 0, 0, .. query[12..end], .. record];
                _socket.Send(Host == 255 ? answer.AsSpan(0, 15) : answer, client);
            }
        }
        catch (Exception fault) when (fault is SocketException or ObjectDisposedException)
        {
            // The test is over.
        }
    }
}
