using System.Text.Json;
using EdgeTier.Sip;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

/// <summary>
/// A pod's metrics. Protocol code only adds to plain numbers, which are copied here, on the loop, at each scrape. Every
/// label value is the name of an enum member or of a pod, or a known status code, so no text from a phone can become one.
/// </summary>
internal sealed class NodeMetrics
{
    private readonly SipLoop _loop;
    private readonly Counter _refused;

    public NodeMetrics(SipLoop loop)
    {
        _loop = loop;
        Factory = Prometheus.Metrics.WithCustomRegistry(Registry);
        DotNetStats.Register(Registry);
        _refused = Factory.CreateCounter("edgetier_refused_total", "Connections, handshakes and datagrams that the sockets turned away.", "reason");
        foreach (Refusal reason in Enum.GetValues<Refusal>()) _refused.WithLabels(Label(reason)).Publish();
    }

    public CollectorRegistry Registry { get; } = Prometheus.Metrics.NewCustomRegistry();

    public MetricFactory Factory { get; }

    public static string Label<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    public void CountRefusal(Refusal reason) => _refused.WithLabels(Label(reason)).Inc();

    public void OnScrape(Action copy) => Registry.AddBeforeCollectCallback(() =>
    {
        using (_loop.Enter()) copy();
    });

    public void Gauge(string name, string help, Func<double> read)
    {
        Gauge gauge = Factory.CreateGauge(name, help);
        OnScrape(() => gauge.Set(read()));
    }

    public void Counter(string name, string help, Func<long> read)
    {
        Counter counter = Factory.CreateCounter(name, help);
        OnScrape(() => counter.IncTo(read()));
    }

    /// <summary>Every series is there from the start, since <c>increase()</c> misses the event that creates one.</summary>
    public void Counter<T>(string name, string help, string label, Tally<T> tally, Func<T, string>? labelOf = null)
        where T : unmanaged, Enum
    {
        Counter counter = Factory.CreateCounter(name, help, label);
        foreach (T value in Enum.GetValues<T>().Where(value => Label(value) != "none"))
        {
            Counter.Child series = counter.WithLabels((labelOf ?? Label)(value));
            OnScrape(() => series.IncTo(tally[value]));
        }
    }

    public void Histogram(string name, string help, Timings timings, params (string Name, string Value)[] labels)
    {
        var buckets = new HistogramConfiguration { Buckets = [.. Timings.Bounds.Select(bound => bound / 1000.0)] };
        Histogram.Child series = Factory.CreateHistogram(name, help, [.. labels.Select(label => label.Name)], buckets).WithLabels([.. labels.Select(label => label.Value)]);
        var copied = new (long Count, long Sum)[timings.Buckets.Count];
        OnScrape(() =>
        {
            foreach ((int index, (long count, long sum)) in timings.Buckets.Index())
            {
                // The mean of what a bucket has gained lies in that bucket, and keeps the sum exact.
                long gained = count - copied[index].Count;
                if (gained > 0) series.Observe((sum - copied[index].Sum) / (gained * 1000.0), gained);
                copied[index] = (count, sum);
            }
        });
    }
}
