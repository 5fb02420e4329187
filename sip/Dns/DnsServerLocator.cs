using System.Net;
using System.Text;
using DnsClient;
using DnsClient.Protocol;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Dns;

/// <summary>RFC 3263 §4 over DNS. What needs no query, or is in the cache, is answered synchronously.</summary>
public sealed class DnsServerLocator : IServerLocator
{
    private const int MaxNaptrRecords = 4;
    private const int MaxTargets = 16;
    private const int MaxServers = 32;

    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(12);
    private static readonly IPAddress[] Loopback = [IPAddress.Loopback, IPAddress.IPv6Loopback];

    private readonly RecordCache _records;
    private readonly LocalNames _local;
    private readonly TimeProvider _time;

    /// <param name="servers">The DNS servers to ask. With none: the system's, with its hosts file and search domains.</param>
    /// <param name="time">The clock of the cache and the time limits.</param>
    public DnsServerLocator(IReadOnlyList<IPEndPoint> servers, TimeProvider time)
        : this(servers, time, servers.Count == 0 ? LocalNames.OfSystem() : new LocalNames(hosts: "", resolvConf: ""))
    {
    }

    internal DnsServerLocator(IReadOnlyList<IPEndPoint> servers, TimeProvider time, LocalNames local) =>
        (_records, _local, _time) = (new RecordCache(new Resolver(servers), time), local, time);

    /// <summary>§4.1: where DNS chooses the transport, it chooses among these.</summary>
    public IReadOnlyCollection<Transport> Supported { get; init; } = Enum.GetValues<Transport>();

    public ValueTask<IReadOnlyList<ServerAddress>> LocateAsync(string host, int? port, Transport? transport, bool secure)
    {
        if (port is < 1 or > ushort.MaxValue || (secure && transport == Transport.Udp)) return new([]);
        if (secure && transport is { IsSecure: false }) transport = transport == Transport.Ws ? Transport.Wss : Transport.Tls;

        Transport usual = transport ?? (secure ? Transport.Tls : Transport.Udp);
        if (Endpoint.FromHost(Encoding.UTF8.GetBytes(host), port ?? DefaultPort(usual)) is { } literal) return new([new(usual, literal)]);

        // RFC 6761 §6.3 and §6.4. WebSocket clients name themselves in .invalid (RFC 7118 §B.1).
        string name = host.ToLowerInvariant();
        if (!IsHostName(name) || IsIn(name, "invalid")) return new([]);
        if ((IsIn(name, "localhost") ? Loopback : _local.Find(name)) is { } known) return new(Servers(known, usual, port));

        ValueTask<IReadOnlyList<ServerAddress>> pending = QueryAsync(name, port, transport, usual);
        return pending.IsCompleted ? pending : WithinLimitAsync(pending.AsTask());
    }

    private static int DefaultPort(Transport transport) => transport switch
    {
        Transport.Tls => 5061,
        Transport.Ws => 80,
        Transport.Wss => 443,
        _ => 5060,
    };

    private static bool IsHostName(string name) => name.Length is > 0 and <= 254
        && (name[^1] == '.' ? name[..^1] : name).Split('.')
            .All(label => label.Length is > 0 and <= 63 && label.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_'));

    private static bool IsIn(string name, string topLevel) => name.TrimEnd('.').Split('.')[^1] == topLevel;

    private static ServerAddress[] Servers(IEnumerable<IPAddress> addresses, Transport transport, int? port) =>
        [.. addresses.Take(MaxServers).Select(address => new ServerAddress(transport, Endpoint.From(address, port ?? DefaultPort(transport))))];

    // RFC 7118 defines no SRV names for WebSocket.
    private static string? ServiceName(string domain, Transport transport) => transport switch
    {
        Transport.Udp => $"_sip._udp.{domain}",
        Transport.Tcp => $"_sip._tcp.{domain}",
        Transport.Tls => $"_sips._tcp.{domain}",
        _ => null,
    };

    private static Transport? TransportOf(NAPtrRecord record) => !record.Flags.Equals("s", StringComparison.OrdinalIgnoreCase) ? null
        : record.Services.ToUpperInvariant() switch
        {
            "SIP+D2U" => Transport.Udp,
            "SIP+D2T" => Transport.Tcp,
            "SIPS+D2T" => Transport.Tls,
            _ => null,
        };

    private async ValueTask<IReadOnlyList<ServerAddress>> WithinLimitAsync(Task<IReadOnlyList<ServerAddress>> pending)
    {
        try { return await pending.WaitAsync(Limit, _time).ConfigureAwait(false); }
        catch (TimeoutException) { return []; }
    }

    private async ValueTask<IReadOnlyList<ServerAddress>> QueryAsync(string name, int? port, Transport? transport, Transport usual)
    {
        if (port is null)
        {
            List<Service> services = transport is null ? await NaptrServicesAsync(name, usual.IsSecure).ConfigureAwait(false) : [];
            if (services.Count == 0)
            {
                Transport[] wanted = transport is null && !usual.IsSecure ? [.. Supported.Distinct().Order()] : [usual];
                foreach (Transport each in wanted)
                {
                    if (ServiceName(name, each) is { } service) services.Add(Ask(service, each));
                }
            }

            if (await FirstOfferedAsync(services).ConfigureAwait(false) is { } servers) return servers;
        }

        // §4.2: with a port, or with no SRV records, the name is a host's.
        foreach (string candidate in _local.Candidates(name))
        {
            ServerAddress[] servers = await HostAsync(candidate, usual, port).ConfigureAwait(false);
            if (servers.Length > 0) return servers;
        }

        return [];
    }

    // §4.1: a SIPS URI discards the services that are not SIPS.
    private async ValueTask<List<Service>> NaptrServicesAsync(string domain, bool secure) =>
    [
        .. (await _records.GetAsync(domain, QueryType.NAPTR).ConfigureAwait(false)).OfType<NAPtrRecord>()
            .Where(record => TransportOf(record) is { } transport && Supported.Contains(transport) && (transport.IsSecure || !secure))
            .OrderBy(record => (record.Order, record.Preference))
            .Take(MaxNaptrRecords)
            .Select(record => Ask(record.Replacement.Value, TransportOf(record)!.Value)),
    ];

    private Service Ask(string name, Transport transport) => new(transport, _records.GetAsync(name, QueryType.SRV));

    /// <summary>The servers of the first service that has any. Null if none had SRV records.</summary>
    private async ValueTask<ServerAddress[]?> FirstOfferedAsync(List<Service> services)
    {
        ServerAddress[]? servers = null;
        foreach (Service service in services)
        {
            SrvRecord[] records = [.. (await service.Records.ConfigureAwait(false)).OfType<SrvRecord>()];
            if (records.Length == 0) continue;

            // RFC 2782: a target of "." says that the service is decidedly not offered.
            ServerAddress[][] targets = await Task.WhenAll(SrvOrder.Of(records, Random.Shared)
                .Where(record => record.Target.Value != "." && record.Port != 0)
                .Take(MaxTargets)
                .Select(record => TargetAsync(record, service.Transport))).ConfigureAwait(false);
            servers = [.. targets.SelectMany(target => target).DistinctBy(server => server.Endpoint).Take(MaxServers)];
            if (servers.Length > 0) break;
        }

        return servers;
    }

    private async Task<ServerAddress[]> TargetAsync(SrvRecord record, Transport transport)
    {
        var target = new SrvTarget(record.Target.Value, record.Port, record.Priority, record.Weight);
        return Array.ConvertAll(await HostAsync(target.Name, transport, target.Port).ConfigureAwait(false), server => server with { Target = target });
    }

    // IPv4 comes first, because many hosts that have an IPv6 address have no IPv6 route.
    private async Task<ServerAddress[]> HostAsync(string name, Transport transport, int? port)
    {
        DnsResourceRecord[][] answers = await Task.WhenAll(_records.GetAsync(name, QueryType.A), _records.GetAsync(name, QueryType.AAAA)).ConfigureAwait(false);
        return Servers(answers.SelectMany(answer => answer).OfType<AddressRecord>().Select(record => record.Address), transport, port);
    }

    private readonly record struct Service(Transport Transport, Task<DnsResourceRecord[]> Records);
}
