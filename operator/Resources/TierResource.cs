using k8s;
using k8s.Models;

namespace EdgeTier.Operator.Resources;

/// <summary>What both kinds of resource have in common.</summary>
internal abstract class TierResource<TSpec, TStatus> : IKubernetesObject<V1ObjectMeta>
    where TSpec : WorkloadSpec, new()
    where TStatus : WorkloadStatus
{
    public string ApiVersion { get; set; } = "";

    public string Kind { get; set; } = "";

    public V1ObjectMeta Metadata { get; set; } = new();

    public TSpec Spec { get; set; } = new();

    public TStatus? Status { get; set; }
}
