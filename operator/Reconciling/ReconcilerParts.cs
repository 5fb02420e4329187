using EdgeTier.Operator.Api;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Rollouts;
using EdgeTier.Operator.Rotation;

namespace EdgeTier.Operator.Reconciling;

/// <summary>What a reconciler works with.</summary>
internal sealed record ReconcilerParts(KubeApi Api, ClusterFacts Facts, InputChecks Checks, PodReports Reports, EventRecorder Events, TimeProvider Time)
{
    public SecretChecks Secrets { get; } = new(Checks);

    public KeyKeeper Keys { get; } = new(Api, Reports, Events, Time);

    public PodReplacer Replacer { get; } = new(Api, Time);
}
