using System.Text.Json;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

/// <summary>
/// The metrics that edges and registrars share. Protocol code only adds to plain numbers, which are copied here at each
/// scrape. Every label value is the name of an enum member, so no text from a phone can become one.
/// </summary>
internal sealed class NodeMetrics
{
    private readonly Counter _refused;

    public NodeMetrics()
    {
        Factory = Prometheus.Metrics.WithCustomRegistry(Registry);
        DotNetStats.Register(Registry);
        _refused = Factory.CreateCounter("edgetier_refused_total", "Connections, handshakes and datagrams that the sockets turned away.", "reason");
    }

    public CollectorRegistry Registry { get; } = Prometheus.Metrics.NewCustomRegistry();

    public MetricFactory Factory { get; }

    public static string Label<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    public void CountRefusal(Refusal reason) => _refused.WithLabels(Label(reason)).Inc();

    public void Publish(SipEngine engine, FlowTable flows, Tally<FlowFailure> failed, Tally<ShedReason> shed)
    {
        Gauge open = Factory.CreateGauge("edgetier_flows", "Open connections and registered UDP flows.", "transport");
        Registry.AddBeforeCollectCallback(() =>
        {
            foreach (Transport transport in Enum.GetValues<Transport>()) open.WithLabels(Label(transport)).Set(flows.Counters.Open[transport]);
        });

        Publish("edgetier_flow_failed_total", "Requests that could not go down a flow: every 430, counted once by the pod that found out.", "reason", failed);
        Publish("edgetier_malformed_total", "Input that was not a usable SIP message.", "reason", engine.Counters.Malformed);
        Publish("edgetier_shed_total", "Good requests that were turned away with 503.", "reason", shed);
    }

    public void Publish(string name, string help, Func<long> read)
    {
        Counter counter = Factory.CreateCounter(name, help);
        Registry.AddBeforeCollectCallback(() => counter.IncTo(read()));
    }

    public void Publish<T>(string name, string help, string label, Tally<T> tally)
        where T : unmanaged, Enum
    {
        Counter counter = Factory.CreateCounter(name, help, label);
        Registry.AddBeforeCollectCallback(() =>
        {
            foreach (T value in Enum.GetValues<T>().Where(value => Label(value) != "none")) counter.WithLabels(Label(value)).IncTo(tally[value]);
        });
    }
}
