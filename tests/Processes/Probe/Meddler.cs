using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace EdgeTier.Tests.Processes.Probe;

/// <summary>Makes a good edge look like a broken one: it passes UDP on, and changes or drops what the edge sends back.</summary>
internal sealed class Meddler : IAsyncDisposable
{
    private readonly UdpClient _socket = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _relaying;

    /// <param name="edge">Where to.</param>
    /// <param name="change">Gets each datagram with a character for each byte, and gives null to drop it.</param>
    public Meddler(Node edge, Func<string, string?> change) => _relaying = RelayAsync(new IPEndPoint(IPAddress.Loopback, edge.Port()), change);

    /// <summary>All that the edge has sent.</summary>
    public ConcurrentQueue<string> Seen { get; } = [];

    public override string ToString() => $"udp://{_socket.Client.LocalEndPoint}";

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _relaying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _socket.Dispose();
        _stop.Dispose();
    }

    private async Task RelayAsync(IPEndPoint edge, Func<string, string?> change)
    {
        for (IPEndPoint? phone = null; ;)
        {
            UdpReceiveResult received = await _socket.ReceiveAsync(_stop.Token);
            if (!received.RemoteEndPoint.Equals(edge))
            {
                phone = received.RemoteEndPoint;
                await _socket.SendAsync(received.Buffer, edge, _stop.Token);
                continue;
            }

            string text = Encoding.Latin1.GetString(received.Buffer);
            Seen.Enqueue(text);
            if (change(text) is { } changed) await _socket.SendAsync(Encoding.Latin1.GetBytes(changed), phone, _stop.Token);
        }
    }
}
