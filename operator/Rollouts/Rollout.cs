using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

/// <summary>
/// Decides when the next outdated pod may go: when the one before it has been replaced, the new pod serves, and the
/// phones are back or have had their time. A new pod that never serves stops the change there.
/// </summary>
/// <param name="Set">The workload's StatefulSet.</param>
/// <param name="Pods">Its pods.</param>
/// <param name="Others">The other pods of its tier.</param>
/// <param name="Replacing">What the last step said to remember.</param>
/// <param name="ReturnLimit">How long phones have to come back.</param>
internal sealed record Rollout(V1StatefulSet Set, IReadOnlyList<V1Pod> Pods, IReadOnlyList<V1Pod> Others, ReplacementStatus? Replacing, TimeSpan ReturnLimit)
{
    // Some phones were switched off meanwhile.
    private const int PercentThatMayStayAway = 5;

    // A broken pod of another resource delays this one, but not for ever.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);
    private static readonly TimeSpan TimeToLink = TimeSpan.FromSeconds(10);

    /// <summary>False when <see cref="Next"/> has no use for reports.</summary>
    public bool IsUnderWay => Replacing is not null || Outdated.Any();

    private IEnumerable<V1Pod> Outdated => Pods.Where(pod => !pod.IsLeaving && !pod.Matches(Set));

    public RolloutStep Next(IReadOnlyDictionary<string, PodReport> reports, DateTimeOffset now)
    {
        if (Set.Status?.ObservedGeneration != Set.Metadata.Generation)
            return new(Replacing, $"Waiting for Kubernetes to take up StatefulSet {Set.Name()}; its Events tell if it cannot.");
        if (!IsUnderWay) return new(null, null);
        if (Pods.FirstOrDefault(pod => pod.IsLeaving) is { } leaving) return new(Replacing, $"Waiting for {leaving.Name()} to drain.");
        if (Pods.Count != Set.Spec.Replicas) return new(Replacing, $"Waiting for there to be {Set.Spec.Replicas} pods.");
        if (Pods.FirstOrDefault(pod => pod.Matches(Set) && !pod.Serves) is { } starting) return new(Replacing, $"Waiting for {starting.Name()} to serve.");

        long Peers(V1Pod pod) => reports.GetValueOrDefault(pod.Name()) is { } report ? report.Flows + report.Links : 0;

        // One that does not serve goes first and waits for no phones, which is how a fixed spec replaces a broken pod.
        // Phones may come back to any pod, so it is the sum that counts.
        V1Pod? next = Outdated.OrderBy(pod => pod.Serves).ThenByDescending(pod => pod.Name().Length).ThenByDescending(pod => pod.Name(), StringComparer.Ordinal).FirstOrDefault();
        if (next is null) return new(null, null);
        long peers = Pods.Sum(Peers), owed = 0;
        if (Pods.FirstOrDefault(pod => pod.Name() == Replacing?.Pod && pod.Instance != Replacing?.Instance) is { } replaced && peers < Replacing!.Peers)
        {
            if (!next.Serves) owed = Replacing.Peers;
            else if (now < replaced.Since + ReturnLimit) return new(Replacing, $"Waiting for phones and links to return to {replaced.Name()}.");
        }

        if (Others.FirstOrDefault(pod => next.Serves ? IsChanging(pod, now) : next.IsRunning && IsRegistrarAway(pod, now)) is { } other)
            return new(Replacing, $"Waiting for {other.Name()}, of the same tier.");
        long expected = Math.Max(owed, peers - (Peers(next) * PercentThatMayStayAway / 100));
        return new(new(next.Name(), next.Instance, expected), $"Replacing {next.Name()}.", next);
    }

    // An edge that is unready for want of its registrar is not broken, and is holding calls.
    private static bool IsRegistrarAway(V1Pod pod, DateTimeOffset now) =>
        pod.GetLabel(Names.ComponentLabel) == "registrar" && (IsChanging(pod, now) || now < pod.Since + TimeToLink);

    // A pod that is ready and yet does not serve has just been told to restart.
    private static bool IsChanging(V1Pod pod, DateTimeOffset now) => !pod.Serves && (pod.Metadata.DeletionTimestamp is { } deadline
        ? now < PodFacts.Utc(deadline) + Patience
        : pod.Condition("Ready")?.Status == "True" || now < pod.Since + Patience);
}
