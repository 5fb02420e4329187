using System.Net;
using EdgeTier.Operator.Api;
using k8s.Models;
using Microsoft.Extensions.Logging;
using Prometheus;

namespace EdgeTier.Operator.Runtime;

/// <summary>
/// Turns watch events into reconciles. Watches only say when to look: a reconcile reads what it needs afresh, so there
/// is no cache to go stale and no Secret held in memory. Reconciles run one at a time, so that two resources of one
/// tier never both decide that it is their turn to replace a pod.
/// </summary>
/// <param name="api">The cluster.</param>
/// <param name="space">The one namespace to serve, or null for all.</param>
/// <param name="controllers">One for each kind of resource.</param>
/// <param name="log">Told of failures.</param>
internal sealed partial class Dispatcher(KubeApi api, string? space, IReadOnlyList<IController> controllers, ILogger log)
{
    // Also covers what no watch reports: a node's address, a key's age, a deletion while a watch was down.
    private static readonly TimeSpan Resync = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan ReconcileLimit = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan WatchLength = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan WatchGrace = TimeSpan.FromSeconds(30);

    private static readonly Counter Reconciles = Metrics.CreateCounter(
        "edgetier_operator_reconciles_total", "Reconciles, by result: success, failure (see the resource's conditions) or error (see the log).", "kind", "result");
    private static readonly Histogram Durations = Metrics.CreateHistogram(
        "edgetier_operator_reconcile_duration_seconds", "How long reconciles took.", "kind");
    private static readonly Counter WatchErrors = Metrics.CreateCounter(
        "edgetier_operator_watch_errors_total", "Watches that failed and were started again.", "kind");
    private static readonly Gauge Backlog = Metrics.CreateGauge(
        "edgetier_operator_queue_depth", "Resources that are waiting for their turn to be reconciled.");

    private readonly WorkQueue<WorkItem> _queue = new(TimeProvider.System);

    /// <summary>Runs until it is cancelled.</summary>
    /// <param name="related">The other kinds to watch, each with a label selector, which may be empty.</param>
    /// <param name="token">Stops it.</param>
    public Task RunAsync(IEnumerable<(ApiKind Kind, string Selector)> related, CancellationToken token) => Task.WhenAll([
        WorkAsync(token),
        .. controllers.Select(controller => WatchAsync(controller.Kind, "", token)),
        .. related.Select(watch => WatchAsync(watch.Kind, watch.Selector, token))]);

    private async Task WorkAsync(CancellationToken token)
    {
        foreach (IController controller in controllers)
        {
            foreach (string result in (string[])["success", "failure", "error"]) Reconciles.WithLabels(controller.Kind.Kind, result).Publish();
        }

        while (true)
        {
            WorkItem item = await _queue.TakeAsync(token);
            Backlog.Set(_queue.Backlog);
            string kind = item.Controller.Kind.Kind;
            using Prometheus.ITimer timer = Durations.WithLabels(kind).NewTimer();
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(token);
            limit.CancelAfter(ReconcileLimit);
            try
            {
                ReconcileResult? result = await item.Controller.ReconcileAsync(item, limit.Token);
                bool failed = result is { Succeeded: false };
                Reconciles.WithLabels(kind, failed ? "failure" : "success").Inc();
                if (failed) _queue.Retry(item);
                else _queue.Succeeded(item);
                if (result is not null) _queue.Add(item, result.Value.RequeueAfter is { } after && after < Resync ? after : Resync);
            }
            catch (Exception fault) when (!token.IsCancellationRequested)
            {
                Reconciles.WithLabels(kind, "error").Inc();
                ReconcileFailed(fault is ApiException or HttpRequestException ? null : fault, kind, item.Namespace, item.Name, fault.Message);
                _queue.Retry(item);
            }
        }
    }

    private async Task WatchAsync(ApiKind kind, string selector, CancellationToken token)
    {
        // With no version, a watch begins by reporting every object that exists.
        string? version = null;
        for (int failures = 0; ; await Task.Delay(TimeSpan.FromMilliseconds(250 << Math.Min(failures, 7)), token))
        {
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(token);
            limit.CancelAfter(WatchLength + WatchGrace);
            string path = $"{kind.Path(space)}?watch=true&allowWatchBookmarks=true&timeoutSeconds={(int)WatchLength.TotalSeconds}"
                + $"&labelSelector={Uri.EscapeDataString(selector)}&resourceVersion={version}";
            try
            {
                await foreach ((string type, V1ObjectMeta changed) in api.WatchAsync(path, limit.Token))
                {
                    failures = 0;

                    // The opening events come in no order, so only a bookmark or a later change is a place to resume.
                    if (version is not null || type != "ADDED") version = changed.ResourceVersion;
                    if (type == "BOOKMARK") continue;
                    foreach (WorkItem item in controllers.SelectMany(controller => controller.Affected(kind, changed))) _queue.Add(item);
                }
            }
            catch (ApiException refusal) when (refusal.Status == HttpStatusCode.Gone)
            {
                version = null;
            }
            catch (Exception fault) when (!token.IsCancellationRequested)
            {
                failures++;
                version = null;
                WatchErrors.WithLabels(kind.Kind).Inc();
                WatchFailed(kind.Plural, fault.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Reconciling {Kind} {ResourceNamespace}/{Name} failed and will be tried again: {Reason}")]
    private partial void ReconcileFailed(Exception? fault, string kind, string resourceNamespace, string name, string reason);

    [LoggerMessage(LogLevel.Warning, "Watching {Plural} failed and will be tried again: {Reason}")]
    private partial void WatchFailed(string plural, string reason);
}
