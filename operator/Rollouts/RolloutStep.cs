using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

/// <summary>Where a rolling change stands.</summary>
/// <param name="Replacing">What to remember until the next look.</param>
/// <param name="Doing">What it is doing or waiting for; null when there is no change to roll out.</param>
/// <param name="Delete">The pod to delete, once <paramref name="Replacing"/> has been stored.</param>
internal sealed record RolloutStep(ReplacementStatus? Replacing, string? Doing, V1Pod? Delete = null);
