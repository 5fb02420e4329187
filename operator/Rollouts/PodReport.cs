namespace EdgeTier.Operator.Rollouts;

/// <summary>What the operator uses of a pod's <c>/status</c>.</summary>
internal sealed record PodReport(long KeysGeneration, long Flows, long Links);
