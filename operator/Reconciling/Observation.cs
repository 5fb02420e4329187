using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using EdgeTier.Operator.Rotation;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

/// <summary>What a reconcile found, and the status that follows from it.</summary>
internal sealed record Observation(
    Workload Workload, V1StatefulSet? Set, IReadOnlyList<V1Pod> Pods, AddressBook Book, KeyReport Keys, RolloutStep Rollout, IReadOnlyList<Mistake> Mistakes)
{
    private const int MaxMessage = 1000;
    private static readonly TimeSpan TimeToSchedule = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan TimeToServe = TimeSpan.FromMinutes(3);
    private static readonly TimeSpan TimeToGo = TimeSpan.FromMinutes(1);

    public IReadOnlyList<string> SipUris => [.. Wanted.SelectMany(Book.Of).Select(address => address.SipUri)];

    // By the StatefulSet, which holds the last spec that had no mistake.
    private IEnumerable<string> Wanted => Enumerable.Range(0, Set?.Spec.Replicas ?? 0).Select(Workload.PodName);

    public WorkloadStatus Status(WorkloadStatus? before, DateTimeOffset now)
    {
        Condition Make(string type, bool holds, string reason, string message)
        {
            Condition? old = before?.Conditions.FirstOrDefault(condition => condition.Type == type);
            DateTimeOffset since = old?.Holds == holds ? old.LastTransitionTime : DateTimeOffset.FromUnixTimeSeconds(now.ToUnixTimeSeconds());
            return new(type, holds ? "True" : "False", reason, message.Length > MaxMessage ? $"{message[..MaxMessage]}..." : message, Workload.Owner.Generation(), since);
        }

        Mistake? trouble = Mistakes.Count > 0
            ? Mistakes[0] with { Message = string.Join(' ', Mistakes.Select(mistake => mistake.Message).Distinct()) }
            : Pods.Select(pod => TroubleOf(pod, now)).Append(PullerTrouble(now)).FirstOrDefault(found => found is not null);
        string? awaited = Wanted.Select(Awaited).FirstOrDefault(found => found is not null);
        (string Reason, string Message)? doing =
            Rollout.Doing is { } rolling ? ("RollingOut", rolling)
            : awaited is not null ? ("Starting", awaited)
            : Pods.FirstOrDefault(pod => !Wanted.Contains(pod.Name())) is { } spare ? ("ScalingDown", $"Waiting for {spare.Name()} to drain.")
            : Keys.Doing is { } rotating ? ("RotatingKeys", rotating)
            : null;
        return new()
        {
            ObservedGeneration = Workload.Owner.Generation(),
            Replicas = Pods.Count,
            ReadyReplicas = Pods.Count(pod => pod.Serves),
            UpdatedReplicas = Set is null ? 0 : Pods.Count(pod => pod.Matches(Set)),
            Selector = Workload.Selector,
            ActiveKey = Keys.State?.Keys.Ring.Active.Id,
            Replacing = Rollout.Replacing,
            Conditions =
            [
                Set is null ? Make(Condition.Ready, false, trouble?.Reason ?? "Starting", trouble?.Message ?? "There are no pods yet.")
                : Set.Spec.Replicas == 0 ? Make(Condition.Ready, false, "ScaledToZero", "spec.replicas is 0.")
                : awaited is not null ? Make(Condition.Ready, false, "PodsNotReady", awaited)
                : Make(Condition.Ready, true, "Serving", "Every pod serves."),
                Make(Condition.Progressing, doing is not null, doing?.Reason ?? "Settled", doing?.Message ?? "Nothing is changing."),
                Make(Condition.Degraded, trouble is not null, trouble?.Reason ?? "Healthy", trouble?.Message ?? "Nothing needs attention."),
            ],
        };
    }

    private string? Awaited(string name) => Pods.FirstOrDefault(pod => pod.Name() == name) switch
    {
        null => $"Waiting for StatefulSet {Workload.Name} to make {name}; its Events tell if it cannot.",
        { Serves: true } when !Book.WithoutBalancer.ContainsKey(name) => null,
        { Spec.NodeName: not null } pod when LacksAddress(pod) => $"Waiting for the cluster to give Service {name} an address.",
        _ => $"Waiting for {name} to serve.",
    };

    private bool LacksAddress(V1Pod pod) => Book.WithoutBalancer.ContainsKey(pod.Name())
        || (PodExposure.Of(pod.Metadata) is { HasService: true } exposure && Book.FileOf(pod.Name())?.Name != exposure.FileName(pod.Name(), pod.Spec.NodeName));

    private Mistake? PullerTrouble(DateTimeOffset now) => Rollout.Puller switch
    {
        null => null,
        { Status: { Phase: "Failed", Reason.Length: > 0 } status } puller => new(
            "PodFailing", $"Node {puller.Spec.NodeName} could not try image {puller.Image} ({status.Reason}), so no pod is replaced. {status.Message}".TrimEnd()),
        { Process.State.Terminated: { ExitCode: not 0 } exit } puller => new(
            "PodFailing",
            $"Image {puller.Image} does not run, so no pod is replaced. Name another, or delete pod {puller.Name()} to try again. It exits with code {exit.ExitCode}: {LastWords(exit)}"),
        { } puller => TroubleOf(puller, now),
    };

    private Mistake? TroubleOf(V1Pod pod, DateTimeOffset now)
    {
        // The timestamp is the end of the grace period. Only a person can know that the process has stopped, so it is not forced.
        if (pod.Metadata.DeletionTimestamp is { } deadline) return now < PodFacts.Utc(deadline) + TimeToGo ? null : Stuck(pod);
        if (pod.IsLeaving) return null;
        if (pod.Serves) return Book.WithoutBalancer.TryGetValue(pod.Name(), out DateTimeOffset made) && now >= made + TimeToServe ? NoAddress(pod) : null;
        if (pod.Condition("PodScheduled") is { Status: "False" } unplaced && now > pod.Since + TimeToSchedule)
            return new("Unschedulable", $"{pod.Name()} has no node: {unplaced.Message}");
        if ((pod.Process?.State?.Terminated ?? (pod.IsRunning ? null : pod.Process?.LastState?.Terminated)) is { ExitCode: not 0 } exit)
            return new("PodFailing", $"{pod.Name()} exits with code {exit.ExitCode}: {LastWords(exit)}");
        if (pod.Process?.State?.Waiting is { Reason: not ("ContainerCreating" or "PodInitializing" or null) } stuck)
            return new("PodFailing", $"{pod.Name()} cannot start ({stuck.Reason}): {stuck.Message}");
        if (now < pod.Since + TimeToServe) return null;
        return LacksAddress(pod) ? NoAddress(pod) : new("PodNotServing", $"{pod.Name()} does not serve. Look at its log and its Events.");
    }

    private Mistake Stuck(V1Pod pod) => new("PodStuck", pod.Metadata.Finalizers is [string finalizer, ..]
        ? $"{pod.Name()} was deleted, and its finalizer {finalizer} keeps it from being replaced. Look at whatever owns that finalizer, or remove it."
        : $"{pod.Name()} was deleted, and cannot be replaced until node {pod.Spec.NodeName} confirms that it has stopped. Bring the node back. Or, once you "
            + $"know that it is off, delete the node or run: kubectl delete pod {pod.Name()} --namespace {Workload.Namespace} --force --grace-period 0");

    private static Mistake NoAddress(V1Pod pod) => new("NoAddress", $"Service {pod.Name()} has no address. Look at its Events, or choose another spec.expose.mode.");

    private static string? LastWords(V1ContainerStateTerminated exit) => exit.Message?.TrimEnd().Split('\n')[^1] ?? exit.Reason;
}
