using EdgeTier.Registrar;
using EdgeTier.Registrar.Bindings;

namespace EdgeTier.Cli.Metrics;

internal static class RegistrarMetrics
{
    public static void PublishRegistrar(this NodeMetrics metrics, RegistrarServer registrar, IBindingStore store)
    {
        RegistrarCounters counters = registrar.Counters;
        metrics.PublishFlows(registrar.Flows.Counters, counters.FlowsFailed);
        metrics.PublishMessages(registrar.Engine, counters.Shed);
        metrics.PublishLinks(() => registrar.Links);
        metrics.Counter("edgetier_failovers_total", "Requests that went on to another flow of their device.", () => counters.Failovers);
        metrics.Counter("edgetier_dialog_rescues_total", "Requests in a call that reached their device although the call's flow had failed.", () => counters.Rescues);
        metrics.Counter("edgetier_login_failures_total", "Digest responses that were wrong, or for an unknown user.", () => counters.FailedLogins);
        metrics.Counter("edgetier_store_failures_total", "Calls to the store that failed or timed out.", () => counters.StoreFailures);
        metrics.Gauge("edgetier_store_up", "0 while the store is known to be failing, and else 1.", () => store.IsAvailable ? 1 : 0);
        foreach (FailoverOutcome outcome in Enum.GetValues<FailoverOutcome>())
        {
            metrics.Histogram(
                "edgetier_failover_duration_seconds", "For requests that a flow failed: from the first try to the outcome.", counters.FailoverTime(outcome), ("outcome", NodeMetrics.Label(outcome)));
        }
    }
}
