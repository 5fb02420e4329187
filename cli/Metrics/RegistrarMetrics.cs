using EdgeTier.Registrar;
using EdgeTier.Registrar.Bindings;
using Prometheus;

namespace EdgeTier.Cli.Metrics;

internal sealed class RegistrarMetrics
{
    private readonly IBindingStore _store;
    private readonly Gauge _bindings;

    public RegistrarMetrics(NodeMetrics metrics, RegistrarServer registrar, IBindingStore store)
    {
        _store = store;
        _bindings = metrics.Factory.CreateGauge("edgetier_bindings", "Bindings in the store.");
        metrics.Registry.AddBeforeCollectCallback(_ => RefreshAsync());
        metrics.Publish(registrar.Engine, registrar.Flows, registrar.Counters.FlowsFailed, registrar.Counters.Shed);
        metrics.Publish("edgetier_failovers_total", "Requests that went on to another flow of their device.", () => registrar.Counters.Failovers);
        metrics.Publish("edgetier_login_failures_total", "Digest responses that were wrong, or for an unknown user.", () => registrar.Counters.FailedLogins);
    }

    /// <summary>Never waits for the store: the count is this moment's if the store can say at once, and else the last one's.</summary>
    public long Bindings
    {
        get
        {
            _ = RefreshAsync();
            return (long)_bindings.Value;
        }
    }

    private async Task RefreshAsync()
    {
        try
        {
            _bindings.Set(await _store.CountAsync());
        }
        catch (StoreException)
        {
            // The last count is the best there is, and the store logs its own failure.
        }
    }
}
