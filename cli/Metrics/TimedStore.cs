using System.Collections.Immutable;
using System.Diagnostics;
using EdgeTier.Registrar.Bindings;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

/// <summary>Times the first read and the first update of each tick of the clock, so that under load nearly all calls pass straight through.</summary>
internal sealed class TimedStore(IBindingStore store, NodeMetrics metrics) : IBindingStore
{
    private readonly Histogram.Child _reads = Series(metrics, "read");
    private readonly Histogram.Child _updates = Series(metrics, "update");
    private long _lastRead;
    private long _lastUpdate;

    public bool IsAvailable => store.IsAvailable;

    public ValueTask<ImmutableArray<Binding>> ReadAsync(string aor) =>
        IsFirstOfTick(ref _lastRead) ? TimeAsync(_reads, Stopwatch.GetTimestamp(), store.ReadAsync(aor)) : store.ReadAsync(aor);

    public ValueTask<ImmutableArray<Binding>> UpdateAsync(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change) =>
        IsFirstOfTick(ref _lastUpdate) ? TimeAsync(_updates, Stopwatch.GetTimestamp(), store.UpdateAsync(aor, change)) : store.UpdateAsync(aor, change);

    public IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync(CancellationToken cancellation) => store.ScanAsync(cancellation);

    public ValueTask<long> CountAsync() => store.CountAsync();

    public ValueTask<bool> TryLeadAsync(string replica, TimeSpan term) => store.TryLeadAsync(replica, term);

    public ValueTask DisposeAsync() => store.DisposeAsync();

    private static Histogram.Child Series(NodeMetrics metrics, string operation) => metrics.Factory.CreateHistogram(
        "edgetier_store_duration_seconds",
        "How long calls to the store took. Under load only a sample of them is timed.",
        ["operation"],
        new HistogramConfiguration { Buckets = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2] }).WithLabels(operation);

    private static bool IsFirstOfTick(ref long last) => last != (last = Environment.TickCount64);

    private static async ValueTask<ImmutableArray<Binding>> TimeAsync(Histogram.Child series, long started, ValueTask<ImmutableArray<Binding>> call)
    {
        try
        {
            return await call.ConfigureAwait(false);
        }
        finally
        {
            series.Observe(Stopwatch.GetElapsedTime(started).TotalSeconds);
        }
    }
}
