using EdgeTier.Operator.Api;
using EdgeTier.Operator.Reconciling;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using EdgeTier.Operator.Runtime;
using k8s;
using k8s.Models;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Operator;

/// <summary>The operator as a whole. Its metrics are in prometheus-net's default registry.</summary>
public static class OperatorHost
{
    /// <summary>Runs until it is stopped. Fails with <see cref="OperatorException"/> if it cannot start.</summary>
    /// <param name="options">What to run, and where.</param>
    /// <param name="log">Gets every change and failure.</param>
    /// <param name="onReady">Called once the API has answered. A standby is ready too, or a new version could never take over.</param>
    /// <param name="stopping">Stops it, and hands the lease on.</param>
    public static async Task RunAsync(OperatorOptions options, ILogger log, Action onReady, CancellationToken stopping)
    {
        KubernetesClientConfiguration configuration = Configure(options.Kubeconfig);
        using var client = new Kubernetes(configuration);
        using var reports = new PodReports();
        var api = new KubeApi(client);
        if (await DiscoverAsync(api, options, stopping) is not { } facts) return;
        onReady();

        TimeProvider time = TimeProvider.System;
        var parts = new ReconcilerParts(api, facts, options.Checks, reports, new EventRecorder(api, time, log), time);
        await new Leadership(client, configuration.Namespace ?? "default", options.Lease, log).RunAsync(
            term => LeadAsync(parts, options.WatchNamespace, log, term), stopping);
    }

    private static async Task LeadAsync(ReconcilerParts parts, string? space, ILogger log, CancellationToken term)
    {
        IController[] controllers =
        [
            new Controller<RegistrarResource>(parts.Api, new RegistrarReconciler(parts)),
            new Controller<EdgeProxyResource>(parts.Api, new EdgeProxyReconciler(parts)),
        ];
        ApiKind[] made =
        [
            ApiKind.Of<V1StatefulSet>(), ApiKind.Of<V1Pod>(), ApiKind.Of<V1Service>(), ApiKind.Of<V1ConfigMap>(),
            ApiKind.Of<V1PersistentVolumeClaim>(), ApiKind.Of<V1NetworkPolicy>(), parts.Facts.Budgets,
        ];
        try
        {
            await new Dispatcher(parts.Api, space, controllers, log).RunAsync(
                [(ApiKind.Of<V1Secret>(), ""), .. made.Select(kind => (kind, $"{Names.ManagedByLabel}={Names.Manager}"))], term);
        }
        finally
        {
            ResourceMetrics.ForgetAll();
        }
    }

    // Never the current kubectl context: that may be production.
    private static KubernetesClientConfiguration Configure(string? kubeconfig)
    {
        if (kubeconfig is null)
        {
            return KubernetesClientConfiguration.IsInCluster()
                ? KubernetesClientConfiguration.InClusterConfig()
                : throw new OperatorException("this is not a pod with a service account; install the Helm chart, or give --kubeconfig FILE");
        }

        try
        {
            return KubernetesClientConfiguration.BuildConfigFromConfigFile(new FileInfo(kubeconfig));
        }
        catch (Exception fault)
        {
            throw new OperatorException($"--kubeconfig {kubeconfig} cannot be used; name a file that kubectl accepts", fault);
        }
    }

    private static async Task<ClusterFacts?> DiscoverAsync(KubeApi api, OperatorOptions options, CancellationToken stopping)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        limit.CancelAfter(TimeSpan.FromSeconds(30));
        var budgets = ApiKind.Of<V1PodDisruptionBudget>();
        try
        {
            if (await api.GetAsync($"apis/{budgets.ApiVersion}", limit.Token) is null) budgets = budgets with { ApiVersion = "policy/v1beta1" };
        }
        catch (Exception fault) when (fault is ApiException or HttpRequestException or OperationCanceledException)
        {
            if (stopping.IsCancellationRequested) return null;
            throw new OperatorException($"the Kubernetes API does not answer ({fault.Message.ReplaceLineEndings(" ")}); check its address and the credentials", fault);
        }

        return new(options.Image, options.ImagePullPolicy, options.ImagePullSecrets, budgets, options.ScrapeAnnotations);
    }
}
