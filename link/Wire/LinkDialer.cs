using System.Net;
using System.Net.Sockets;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip.Scheduling;
using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Link.Wire;

/// <summary>The edge's end: keeps one stream open to every address that a registrar's name has.</summary>
public sealed class LinkDialer(SipLoop loop, ILinkHandler handler, Func<TierKeys> keys, ILogger log)
{
    private const int MaxReplicas = 64;
    private const int Window = 4 * 1024 * 1024;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Eagerly = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan Calmly = TimeSpan.FromSeconds(1);

    internal Func<string, CancellationToken, Task<IPAddress[]>> Resolve { get; init; } = Dns.GetHostAddressesAsync;

    /// <summary>Runs until it is cancelled.</summary>
    public async Task RunAsync(DnsEndPoint registrar, CancellationToken stopping)
    {
        Dictionary<IPAddress, Task<string?>> links = [];
        IPAddress[] addresses = [];
        Task<IPAddress[]>? lookup = null;
        string? lastComplaint = null;
        while (!stopping.IsCancellationRequested)
        {
            // While DNS is slow or down, the addresses that it last gave are the best guess. A late answer counts on a later round.
            lookup ??= LookUpAsync(registrar.Host, stopping);
            await Task.WhenAny(lookup, Task.Delay(Eagerly, loop.Time, stopping));
            string? complaint = null;
            if (lookup.IsCompleted)
            {
                addresses = lookup.IsCompletedSuccessfully ? await lookup : addresses;
                (complaint, lookup) = (FaultOf(lookup), null);
            }

            foreach ((IPAddress address, Task<string?> ended) in links.Where(link => link.Value.IsCompleted).ToList())
            {
                links.Remove(address);
                complaint ??= ended.IsCompletedSuccessfully ? await ended : FaultOf(ended);
            }

            bool missing = addresses.Length == 0;
            foreach (IPAddress address in addresses.Take(MaxReplicas).Except(links.Keys).ToList())
            {
                links[address] = LinkAsync(new IPEndPoint(address, registrar.Port), stopping);
                missing = true;
            }

            if (complaint is not null && complaint != lastComplaint) log.CannotLink($"{registrar.Host}:{registrar.Port}", complaint);
            lastComplaint = missing ? complaint ?? lastComplaint : null;
            await Task.WhenAny([Task.Delay(missing ? Eagerly : Calmly, loop.Time, stopping), .. missing ? [] : links.Values.AsEnumerable()]);
        }

        await Task.WhenAll(links.Values);
    }

    private static string? FaultOf(Task ended) => ended.Exception?.GetBaseException().Message;

    /// <summary>A SYN to a pod that is gone gets no answer, and the kernel's own retries would soon be seconds apart.</summary>
    private static async ValueTask<Stream> ConnectAsync(IPEndPoint address, CancellationToken cancellation)
    {
        var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(address, cancellation).AsTask().WaitAsync(Calmly, cancellation);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    /// <summary>Fails by its task alone, even for a name that the resolver refuses at sight.</summary>
    private async Task<IPAddress[]> LookUpAsync(string host, CancellationToken stopping) => await Resolve(host, stopping);

    private async Task<string?> LinkAsync(IPEndPoint address, CancellationToken stopping)
    {
        using var http = new SocketsHttpHandler
        {
            UseProxy = false,
            ConnectTimeout = Patience,
            ConnectCallback = (_, cancellation) => ConnectAsync(address, cancellation),
            InitialHttp2StreamWindowSize = Window,
            ActivityHeadersPropagator = null,
            SslOptions = LinkTls.ToRegistrar(keys()),
        };

        // Wrapped, so that gRPC leaves connecting to the handler and brings no back-off of its own.
        using var client = new HttpClient(http) { Timeout = Timeout.InfiniteTimeSpan };
        using var channel = GrpcChannel.ForAddress($"https://{address}", new GrpcChannelOptions { HttpClient = client });
        using AsyncDuplexStreamingCall<Batch, Batch> call = new TierLink.TierLinkClient(channel).Connect(cancellationToken: stopping);
        return await new GrpcWire(loop, call.Dispose, address.ToString()).RunAsync(handler, call.ResponseStream, call.RequestStream);
    }
}
