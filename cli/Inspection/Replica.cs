using System.Net;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Wire;
using Grpc.Net.Client;

namespace EdgeTier.Cli.Inspection;

/// <summary>A connection to one registrar's link port.</summary>
internal sealed class Replica : IDisposable
{
    private static readonly TimeSpan ConnectLimit = TimeSpan.FromSeconds(20);

    private readonly GrpcChannel _channel;

    public Replica(DnsEndPoint address, TierKeys keys)
    {
        Address = address.Host.Contains(':') ? $"[{address.Host}]:{address.Port}" : $"{address.Host}:{address.Port}";
        var http = new SocketsHttpHandler { UseProxy = false, ConnectTimeout = ConnectLimit, SslOptions = LinkTls.ToRegistrar(keys) };
        _channel = GrpcChannel.ForAddress(
            $"https://{Address}",
            new GrpcChannelOptions { HttpClient = new HttpClient(http) { Timeout = Timeout.InfiniteTimeSpan }, DisposeHttpClient = true, MaxReceiveMessageSize = 256 << 20 });
        Client = new Inspector.InspectorClient(_channel);
    }

    public static DateTime Deadline => DateTime.UtcNow + (ConnectLimit * 2);

    public string Address { get; }

    public Inspector.InspectorClient Client { get; }

    public void Dispose() => _channel.Dispose();
}
