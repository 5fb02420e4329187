using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

/// <summary>Where a rolling change stands.</summary>
/// <param name="Replacing">What to remember until the next look.</param>
/// <param name="Doing">What it is doing or waiting for; null when there is no change to roll out.</param>
/// <param name="Replace">The pod to replace, once <paramref name="Replacing"/> has been stored.</param>
internal sealed record RolloutStep(ReplacementStatus? Replacing, string? Doing, V1Pod? Replace = null)
{
    /// <summary>The pod that is fetching and trying the new image, while the change waits for that.</summary>
    public V1Pod? Puller { get; init; }

    /// <summary>The new image as it was tried, which a webhook may have pointed at a mirror.</summary>
    public string? TriedImage { get; init; }
}
