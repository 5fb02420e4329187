using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>
/// Hosts, the network between them, DNS and the clock, all made up and on one thread. Nothing leaves the process, and
/// the same seed gives the same run. Any exception in the product fails the test.
/// </summary>
internal sealed class World : IServerLocator
{
    private const int Step = 10;

    private readonly PriorityQueue<Action, (long At, long Order)> _events = new();
    private readonly List<Host> _hosts = [];
    private readonly List<Exception> _faults = [];
    private long _order;

    public World(int seed = 1)
    {
        Random = new Random(seed);
        Entropy.Repeatable = new Random(~seed);
        SynchronizationContext.SetSynchronizationContext(null);
    }

    public FakeTimeProvider Time { get; } = new(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public Random Random { get; }

    /// <summary>Milliseconds since the start.</summary>
    public long Now { get; private set; }

    /// <summary>The shares of datagrams that are lost and that arrive twice.</summary>
    public (double Lost, double Duplicated) Unreliability { get; set; }

    /// <summary>The most that a packet is delayed. Datagrams overtake each other; connections keep their order.</summary>
    public int Jitter { get; set; }

    public Dictionary<string, ServerAddress[]> Dns { get; } = [];

    /// <summary>Every address that a datagram or a connection has been aimed at, and by whom.</summary>
    public HashSet<(Host From, Endpoint To)> Destinations { get; } = [];

    /// <summary>What every engine has sent and received, for a test to show when it fails.</summary>
    public Ladder Ladder { get; } = new();

    public int Latency => 1 + Random.Next(Jitter + 1);

    public ValueTask<IReadOnlyList<ServerAddress>> LocateAsync(string host, int? port, Transport? transport, bool secure)
    {
        Transport chosen = transport ?? (secure ? Transport.Tls : Transport.Udp);
        return new(Endpoint.FromHost(System.Text.Encoding.ASCII.GetBytes(host), port ?? (chosen == Transport.Tls ? 5061 : 5060)) is { } literal
            ? [new ServerAddress(chosen, literal)]
            : Dns.GetValueOrDefault(host, []));
    }

    public void After(long delay, Action action) => _events.Enqueue(action, (Now + delay, _order++));

    public void Run(long milliseconds)
    {
        long end = Now + milliseconds;
        TryRunUntil(() => Now >= end, milliseconds + Step);
    }

    /// <returns>How long it took.</returns>
    public long RunUntil(Func<bool> condition, long limit = 5_000, string? what = null)
    {
        long start = Now;
        if (!TryRunUntil(condition, limit)) Assert.Fail($"Waited {limit} ms for {what ?? "a condition"}.");
        return Now - start;
    }

    public bool TryRunUntil(Func<bool> condition, long limit)
    {
        for (long end = Now + limit; !condition();)
        {
            if (Now >= end) return false;
            long tick = Now - (Now % Step) + Step;
            bool isEvent = _events.TryPeek(out _, out (long At, long) next) && next.At < tick;
            Time.Advance(TimeSpan.FromMilliseconds((isEvent ? next.At : tick) - Now));
            Now = isEvent ? next.At : tick;
            if (isEvent) _events.Dequeue()();
            for (int i = 0; !isEvent && i < _hosts.Count; i++) _hosts[i].Tick();
            if (_faults.Count > 0) throw new AggregateException(_faults);
        }

        return true;
    }

    internal void Add(Host host) => _hosts.Add(host);

    internal void Remove(Host host) => _hosts.Remove(host);

    internal void Fault(Exception fault) => _faults.Add(fault);

    internal Host? HostAt(Endpoint address) => _hosts.Find(host => host.PublicAddress.HasAddressOf(address));
}
