using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rotation;
using k8s.Models;
using Prometheus;

namespace EdgeTier.Operator.Reconciling;

/// <summary>Each resource's state, for alerts. Prometheus keeps the label <c>namespace</c> for the operator's own.</summary>
internal static class ResourceMetrics
{
    private static readonly string[] Resource = ["kind", "resource_namespace", "name"];

    private static readonly Gauge Conditions = Metrics.CreateGauge(
        "edgetier_operator_condition", "1 if a resource's condition holds, else 0.", [.. Resource, "condition"]);
    private static readonly Gauge Rotating = Metrics.CreateGauge(
        "edgetier_operator_key_rotation_age_seconds", "How long a rotation has been waiting for pods, to publish, sign with or retire a key; 0 when none is.", Resource);

    public static void Observe(Workload workload, WorkloadStatus status, KeyReport keys, DateTimeOffset now)
    {
        foreach (Condition condition in status.Conditions) Conditions.WithLabels([.. Labels(workload), condition.Type]).Set(condition.Holds ? 1 : 0);
        if (workload.OwnsKeys) Rotating.WithLabels(Labels(workload)).Set((now - keys.State?.RotatingSince)?.TotalSeconds ?? 0);
    }

    public static void Forget(Workload workload) => Forget(labels => labels.Take(Resource.Length).SequenceEqual(Labels(workload)));

    /// <summary>For an operator that no longer leads, whose figures would go stale.</summary>
    public static void ForgetAll() => Forget(_ => true);

    private static void Forget(Func<string[], bool> which)
    {
        foreach (Gauge gauge in (Gauge[])[Conditions, Rotating])
        {
            foreach (string[] labels in gauge.GetAllLabelValues().Where(which).ToList()) gauge.RemoveLabelled(labels);
        }
    }

    private static string[] Labels(Workload workload) => [workload.Owner.Kind, workload.Namespace, workload.Owner.Name()];
}
