using System.CommandLine;
using System.Net;
using System.Net.Security;
using EdgeTier.Cli.Capture;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Metrics;
using EdgeTier.Cli.Options;
using EdgeTier.Cli.Tracing;
using EdgeTier.Link;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Cli.Hosting;

/// <summary>What an edge's process and a registrar's have in common: the loop, the keys, the sockets, the admin port and the way out.</summary>
internal sealed class Node : IAsyncDisposable
{
    private const int FewestWorkers = 3;

    private readonly ParseResult _line;
    private readonly IPEndPoint? _admin;
    private readonly Logs _logs;
    private readonly StopSignal _stop = new();
    private readonly LoopTicker _ticker;
    private readonly Watched<TierKeys> _keys;
    private readonly Watched<SslStreamCertificateContext>? _certificate;
    private readonly Watched<AdvertisedAddresses>? _advertised;
    private readonly TraceExport? _traces;
    private readonly HepExport? _hep;

    public Node(ParseResult line, LinkRole role, string name, List<Listener> listeners)
    {
        // The links are read on the thread pool. On one core it has one thread, which a census or a reload of a million users would take.
        ThreadPool.GetMinThreads(out int workers, out int others);
        ThreadPool.SetMinThreads(Math.Max(workers, FewestWorkers), others);

        _line = line;
        _admin = NodeSettings.Admin.Find(line);
        _logs = new Logs(line, NodeMetrics.Label(role), name);
        Self = new NodeIdentity(role, name, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds());
        Loop = new SipLoop(TimeProvider.System, Log.Fault);
        Metrics = new NodeMetrics(Loop);
        _traces = Otlp.IsOn("TRACES") ? new TraceExport(Self) : null;
        _hep = NodeSettings.Hep.Find(line) is { } collector ? new HepExport(collector, name, Metrics, Log) : null;
        Locator = new DnsServerLocator(NodeSettings.DnsServer.All(line), TimeProvider.System) { Supported = listeners.ConvertAll(listener => listener.Transport) };

        string directory = NodeSettings.Keys.Get(line);
        _keys = new([.. KeySet.FilesOf(role).Select(file => Path.Join(directory, file))], () => TierKeys.Load(directory, role), Log, OnKeysChanged);
        Tokens = new TokenKeys(_keys.Value.Ring);
        _certificate = WatchCertificate(listeners);
        Metrics.PublishKeys(() => Keys, () => _certificate?.Value.TargetCertificate);
        Network = Bind(listeners);
        _advertised = Advertise(listeners);
        _ticker = new LoopTicker(Loop);
    }

    public NodeIdentity Self { get; }

    public ILogger Log => _logs.Log;

    public SipLoop Loop { get; }

    public TokenKeys Tokens { get; }

    public TierKeys Keys => _keys.Value;

    public SocketNetwork Network { get; }

    public IServerLocator Locator { get; }

    public NodeMetrics Metrics { get; }

    /// <summary>A pod that does not know its public address yet would hand out routes that lead nowhere.</summary>
    public bool KnowsItsAddress => _advertised is null || Network.Listeners.All(listener => listener.Advertised is not null);

    /// <summary>Serves until a signal comes, and then until the drain is done.</summary>
    /// <param name="status">Called on the loop.</param>
    /// <param name="drain">Called on the loop.</param>
    /// <param name="drainSeconds">How long the drain may take.</param>
    /// <param name="alsoServing">Addresses to mention in the log, besides the listeners.</param>
    public async Task RunAsync(Func<NodeStatus> status, Action<TimeSpan, Action> drain, int drainSeconds, params IEnumerable<string> alsoServing)
    {
        Metrics.Factory.CreateGauge("edgetier_info", "Always 1. Its labels say what this pod is.", "role", "name", "version")
            .WithLabels(NodeMetrics.Label(Self.Role), Self.Name, typeof(Node).Assembly.GetName().Version!.ToString(3)).Set(1);
        Metrics.Gauge("edgetier_ready", "1 while a call would work through this pod, as /readyz says.", () => status().Ready ? 1 : 0);
        await using WebApplication? admin = _admin is null ? null : await AdminServer.StartAsync(_admin, () => OnLoop(status), Metrics.Registry);
        string addresses = string.Join(", ", [.. Network.Listeners.Select(listener => listener.ToString()), .. alsoServing, .. admin?.Urls ?? []]);
        Log.Serving(Self.Name, addresses);

        await _stop.Received;
        Log.Draining(drainSeconds);
        var drained = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Loop.Post(() => drain(TimeSpan.FromSeconds(drainSeconds), drained.SetResult));
        await drained.Task;
    }

    /// <summary>Puts the engine's messages and transactions before the collectors that are configured, if any.</summary>
    public void Export(SipEngine engine)
    {
        using SipLoop.Turn turn = Loop.Enter();
        engine.Tracer = _traces?.Tracer;
        if (_hep is not null) engine.Tap += _hep.OnMessage;
    }

    public T OnLoop<T>(Func<T> work)
    {
        using (Loop.Enter()) return work();
    }

    public async ValueTask DisposeAsync()
    {
        await Network.DisposeAsync();
        foreach (IDisposable? part in new IDisposable?[] { _ticker, _keys, _certificate, _advertised, _hep, _traces, _stop, _logs }) part?.Dispose();
    }

    private void OnKeysChanged(TierKeys keys) => Loop.Post(() => Tokens.Replace(keys.Ring));

    private Watched<SslStreamCertificateContext>? WatchCertificate(List<Listener> listeners)
    {
        if (listeners.Find(listener => listener.Transport.IsSecure) is not { } secure) return null;
        if (NodeSettings.TlsCert.Find(_line) is not { } certificate || NodeSettings.TlsKey.Find(_line) is not { } key)
            throw NodeSettings.Listen.Error(secure.ToString(), "it needs a certificate; give --tls-cert FILE and --tls-key FILE");
        return new([certificate, key], () => InputFiles.ServerCertificate(certificate, key), Log);
    }

    private SocketNetwork Bind(List<Listener> listeners)
    {
        List<IPNetwork> balancers = NodeSettings.ProxyFrom.All(_line);
        if (balancers.Count == 0 && listeners.Find(listener => listener.ProxyProtocol) is { } proxied)
            throw NodeSettings.Listen.Error(proxied.ToString(), "the PROXY protocol needs its load balancers named; give --proxy-from CIDR");

        var options = new SocketNetworkOptions
        {
            ServerCertificate = () => _certificate?.Value,
            TrustedRoots = NodeSettings.UpstreamCa.Find(_line) is { } roots ? InputFiles.Certificates(NodeSettings.UpstreamCa, roots) : null,
            ProxySources = balancers,
            OnRefused = Metrics.CountRefusal,
        };
        return new SocketNetwork(Loop, listeners, NodeSettings.SourceRate.Get(_line) == 0 ? options with { MaxConnectionsPerSource = 0 } : options);
    }

    private Watched<AdvertisedAddresses>? Advertise(List<Listener> listeners)
    {
        if (NodeSettings.Advertise.Find(_line) is { } host) listeners.ForEach(listener => listener.Advertised = $"{host}:{listener.Local.Port}");
        if (NodeSettings.AdvertiseFile.Find(_line) is not { } file) return null;
        var watched = new Watched<AdvertisedAddresses>([file], () => AdvertisedAddresses.Load(file), Log, addresses => addresses.ApplyTo(listeners));
        watched.Value.ApplyTo(listeners);
        return watched;
    }
}
