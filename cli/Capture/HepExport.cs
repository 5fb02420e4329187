using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Metrics;
using EdgeTier.Link.Capture;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Cli.Capture;

/// <summary>Copies every message that enters or leaves the tier here to a HEP collector, over UDP. All but the copying happens off the loop.</summary>
internal sealed class HepExport : IDisposable
{
    private const int MaxQueuedBytes = 8 * 1024 * 1024;
    private const int LookUpInterval = 10_000;

    private readonly Channel<Packet> _queue = Channel.CreateUnbounded<Packet>(new UnboundedChannelOptions { SingleReader = true });
    private int _queuedBytes;
    private long _dropped;

    public HepExport(DnsEndPoint collector, string agent, NodeMetrics metrics, ILogger log)
    {
        metrics.Counter("edgetier_hep_dropped_total", "Messages that could not be sent to the HEP collector.", () => Volatile.Read(ref _dropped));
        _ = Task.Run(() => SendAsync(collector, agent, log));
    }

    public void OnMessage(Flow flow, ReadOnlySpan<byte> message, bool sent)
    {
        if (flow.IsInternal) return;
        if (Volatile.Read(ref _queuedBytes) > MaxQueuedBytes)
        {
            Interlocked.Increment(ref _dropped);
            return;
        }

        Interlocked.Add(ref _queuedBytes, Cost(message.Length));
        _queue.Writer.TryWrite(new Packet(DateTimeOffset.UtcNow, flow.Transport, sent ? flow.Local : flow.Remote, sent ? flow.Remote : flow.Local, message.ToArray()));
    }

    public void Dispose() => _queue.Writer.TryComplete();

    private static int Cost(int length) => length + 128;

    private async Task SendAsync(DnsEndPoint collector, string agent, ILogger log)
    {
        using var socket = new Socket(SocketType.Dgram, ProtocolType.Udp);
        IPEndPoint? address = null;
        long nextLookUp = 0;
        await foreach (Packet packet in _queue.Reader.ReadAllAsync())
        {
            Interlocked.Add(ref _queuedBytes, -Cost(packet.Sip.Length));
            try
            {
                if (Environment.TickCount64 >= nextLookUp)
                {
                    nextLookUp = Environment.TickCount64 + LookUpInterval;
                    address = await Dns.GetHostAddressesAsync(collector.Host) is [var first, ..] ? new IPEndPoint(first, collector.Port) : address;
                }

                if (address is null) Interlocked.Increment(ref _dropped);
                else await socket.SendToAsync(HepPacket.Write(packet with { Sip = Secrets.Mask(packet.Sip) }, agent), address);
            }
            catch (Exception fault) when (fault is SocketException or ArgumentException)
            {
                Interlocked.Increment(ref _dropped);
                log.HepFailed(collector.Host, fault.Message);
            }
        }
    }
}
