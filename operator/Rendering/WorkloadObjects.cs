using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rendering;

/// <summary>The objects that both kinds of resource have.</summary>
internal static class WorkloadObjects
{
    public static Manifest StatefulSet(Workload workload, ClusterFacts facts, string? storeVersion)
    {
        V1ObjectMeta metadata = workload.Owned(workload.Name);
        metadata.Annotations = new Dictionary<string, string> { [Names.Accepted] = AcceptedSpec.Write(workload.Spec) };
        var set = Manifest.Of(new V1StatefulSet
        {
            Metadata = metadata,
            Spec = new()
            {
                Replicas = workload.Spec.Replicas,
                ServiceName = workload.Name,
                Selector = new() { MatchLabels = workload.SelectorLabels },
                PodManagementPolicy = "Parallel",

                // Kubernetes would go on as soon as a pod is ready. The operator also waits for the phones.
                UpdateStrategy = new() { Type = "OnDelete" },
                Template = new(),
            },
        });
        set.Body["spec"]!["template"] = PodTemplate.Of(workload, facts, storeVersion);
        return set;
    }

    public static Manifest DisruptionBudget(Workload workload, ClusterFacts facts) => Manifest.Of(
        new V1PodDisruptionBudget
        {
            Metadata = workload.Owned(workload.Name),
            Spec = new() { MaxUnavailable = 1, Selector = new() { MatchLabels = workload.SelectorLabels } },
        },
        facts.Budgets);
}
