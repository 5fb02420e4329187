using System.Diagnostics;
using EdgeTier.Registrar;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Inspection;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

/// <summary>
/// The gauges that describe the whole store. Of the replicas that share one, only the holder of a lease reports them, and
/// the others report 0, so that a plain sum is right. One that has lost the store cannot tell which it is, and reports nothing.
/// </summary>
internal sealed class StoreTotals : IDisposable
{
    private static readonly TimeSpan Term = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan ScrapeWait = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RestPerBinding = TimeSpan.FromMicroseconds(200);
    private static readonly Census Nobody = new(0, 0, 0);

    private readonly RegistrarServer _registrar;
    private readonly IBindingStore _store;
    private readonly Gauge _bindings;
    private readonly Gauge _devices;
    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _stop = new();
    private Task _counting = Task.CompletedTask;
    private Task _takingCensus = Task.CompletedTask;
    private volatile Census? _census;
    private volatile Lease _lease = new(IsHeld: false, Environment.TickCount64 + (long)Term.TotalMilliseconds);
    private long _nextCensus;
    private long _count;

    public StoreTotals(NodeMetrics metrics, RegistrarServer registrar, IBindingStore store)
    {
        _registrar = registrar;
        _store = store;
        _bindings = metrics.Factory.CreateGauge("edgetier_bindings", "Bindings in the store. Of replicas that share one, all but one report 0.");
        _devices = metrics.Factory.CreateGauge("edgetier_devices", "Registered devices, by how many of their flows are live. Of replicas, all but one report 0.", "live_flows");
        metrics.Registry.AddBeforeCollectCallback(OnScrapeAsync);
        _ = HoldLeaseAsync(_stop.Token);
    }

    /// <summary>On any replica. Never waits for the store: the count is this moment's if the store can say at once, and else the last one's.</summary>
    public long CountBindings()
    {
        _ = JoinCount();
        return Volatile.Read(ref _count);
    }

    public void Dispose() => _stop.Cancel();

    private static async Task QuietlyAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (StoreException)
        {
            // The last figures are the best there are, and edgetier_store_up says how far to trust them.
        }
    }

    private async Task HoldLeaseAsync(CancellationToken stopping)
    {
        using var renewals = new PeriodicTimer(Term / 6);
        do await QuietlyAsync(RenewLeaseAsync);
        while (await renewals.WaitForNextTickAsync(stopping));
    }

    private async Task RenewLeaseAsync()
    {
        long until = Environment.TickCount64 + (long)Term.TotalMilliseconds;
        _lease = new Lease(await _store.TryLeadAsync(_registrar.Self.Name, Term), until);
    }

    private async Task OnScrapeAsync(CancellationToken scrape)
    {
        Lease lease = _lease;
        bool knows = Environment.TickCount64 < lease.KnownUntil, leads = knows && lease.IsHeld;
        if (leads) await Task.WhenAll(JoinCount(), StartCensusIfDue()).WaitAsync(ScrapeWait, scrape).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        else _census = null;
        if (knows) _bindings.Set(leads ? Volatile.Read(ref _count) : 0);
        else _bindings.Unpublish();

        // Until a new leader has counted, it has nothing to say, which is not the same as 0.
        if (knows && (leads ? _census : Nobody) is { } census)
        {
            _devices.WithLabels("0").Set(census.WithNone);
            _devices.WithLabels("1").Set(census.WithOne);
            _devices.WithLabels("2+").Set(census.WithMore);
        }
        else
        {
            foreach (string[] labels in _devices.GetAllLabelValues().ToList()) _devices.RemoveLabelled(labels);
        }
    }

    /// <summary>However many ask, the store has one count to do at a time.</summary>
    private Task JoinCount()
    {
        lock (_gate) return _counting.IsCompleted ? _counting = QuietlyAsync(async () => Volatile.Write(ref _count, await _store.CountAsync())) : _counting;
    }

    private Task StartCensusIfDue()
    {
        lock (_gate)
        {
            if (!_takingCensus.IsCompleted || (_census is not null && Environment.TickCount64 < _nextCensus)) return Task.CompletedTask;
            return _takingCensus = Task.Run(() => QuietlyAsync(TakeCensusAsync));
        }
    }

    /// <summary>The larger the store, the longer the rest that follows: 200 s after a million bindings.</summary>
    private async Task TakeCensusAsync()
    {
        long started = Stopwatch.GetTimestamp();
        Liveness liveness;
        using (_registrar.Engine.Loop.Enter()) liveness = _registrar.SnapshotLiveness();
        _census = await Census.TakeAsync(_store, liveness, _stop.Token);
        _nextCensus = Environment.TickCount64 + (long)Math.Max((RestPerBinding * _count).TotalMilliseconds, Stopwatch.GetElapsedTime(started).TotalMilliseconds * 10);
    }

    private sealed record Lease(bool IsHeld, long KnownUntil);
}
