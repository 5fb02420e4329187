using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using EdgeTier.Operator.Rotation;
using EdgeTier.Operator.Runtime;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

/// <summary>The reconcile that both kinds share. A mistake stops new changes, and nothing else.</summary>
internal abstract class WorkloadReconciler<TResource, TSpec, TStatus>(ReconcilerParts parts) : IReconciler<TResource>
    where TResource : TierResource<TSpec, TStatus>
    where TSpec : WorkloadSpec, new()
    where TStatus : WorkloadStatus
{
    // Pods' reports and the passing of time cause no watch event.
    private static readonly TimeSpan WhileChanging = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan WhileUnready = TimeSpan.FromSeconds(10);

    protected KubeApi Api => parts.Api;

    public async Task<ReconcileResult> ReconcileAsync(TResource entity, CancellationToken token)
    {
        var workload = new Workload(entity, entity.Spec);
        List<Mistake> mistakes = [.. SpecChecks.Of(workload)];
        if (mistakes.Count == 0) mistakes.AddRange(ArgumentChecks.Of(workload, parts.Checks));
        mistakes.AddRange(await CheckAsync(entity, token));
        var objects = new OwnedObjects(Api, workload, mistakes);
        Dictionary<string, V1Secret> secrets = await ReadSecretsAsync(workload, mistakes, token);
        IReadOnlyList<V1Pod> tierPods = await Api.ListAsync<V1Pod>(workload.Namespace, workload.TierSelector, token);

        KeyReport keys = await parts.Keys.KeepAsync(workload, tierPods, mistakes, token);
        foreach (Manifest wanted in Manifests(workload, entity.Spec, tierPods, secrets).TakeWhile(_ => mistakes.Count == 0))
            await objects.ApplyAsync(wanted, token);

        V1StatefulSet? set = await Api.GetAsync<V1StatefulSet>(workload.Namespace, workload.Name, token);
        Observation seen = new(workload, null, [], new(), keys, new(null, null), mistakes);
        if (set is not null && workload.Owns(set.Metadata))
        {
            List<V1Pod> pods = [.. (await Api.ListAsync<V1Pod>(workload.Namespace, workload.Selector, token)).Where(pod => pod.IsOwnedBy(set))];
            await parts.Replacer.ClearEndedAsync(pods, token);
            AddressBook book = await new Exposer(Api, AcceptedSpec.Of(workload, set), objects, parts.Time).ExposeAsync(set, pods, token);
            await RefreshMountsAsync(pods, book, keys, secrets.Values, token);
            var rollout = new Rollout(
                set, pods, [.. tierPods.Where(pod => !pod.IsOwnedBy(set))], entity.Status?.Replacing, TimeSpan.FromSeconds(entity.Spec.ReturnSeconds));
            RolloutStep step = mistakes.Count > 0
                ? new(rollout.Replacing, null)
                : rollout.Next(await parts.Reports.AskAsync(rollout.IsUnderWay ? pods : [], token), parts.Time.GetUtcNow());
            if (step.Replace is { IsRunning: true } && await parts.Replacer.RefusalOfSuccessorAsync(set, token) is { } refusal)
            {
                mistakes.Add(new("Rejected", $"Kubernetes would refuse the new pods, so none is replaced. Change the spec to suit: {refusal}"));
                step = new(rollout.Replacing, null);
            }

            seen = seen with { Set = set, Pods = pods, Book = book, Rollout = await parts.Replacer.PullFirstAsync(workload, rollout, step, token) };
        }

        return await ConcludeAsync(entity, seen, token);
    }

    public virtual bool DependsOn(TResource entity, string kind, V1ObjectMeta other) => new Workload(entity, entity.Spec).DependsOn(kind, other);

    public void Deleted(TResource entity) => ResourceMetrics.Forget(new Workload(entity, entity.Spec));

    /// <summary>Mistakes that it takes other resources to see.</summary>
    protected virtual Task<IEnumerable<Mistake>> CheckAsync(TResource entity, CancellationToken token) => Task.FromResult<IEnumerable<Mistake>>([]);

    /// <summary>What this kind needs before its pods.</summary>
    protected virtual IEnumerable<Manifest> OwnManifests(Workload workload, TSpec spec, IReadOnlyList<V1Pod> tierPods) => [];

    protected abstract TStatus StatusOf(WorkloadStatus common, IReadOnlyList<string> sipUris);

    private IEnumerable<Manifest> Manifests(Workload workload, TSpec spec, IReadOnlyList<V1Pod> tierPods, Dictionary<string, V1Secret> secrets)
    {
        // Salted, because whoever may read pods must not be able to try passwords against it.
        string? storeVersion = secrets.GetValueOrDefault(SecretUse.Redis) is { } redis
            ? Json.Fingerprint(redis.Uid() + Convert.ToBase64String(redis.Data["url"]))
            : null;
        return [.. OwnManifests(workload, spec, tierPods), WorkloadObjects.StatefulSet(workload, parts.Facts, storeVersion), WorkloadObjects.DisruptionBudget(workload, parts.Facts)];
    }

    /// <summary>Those that are sound, by purpose.</summary>
    private async Task<Dictionary<string, V1Secret>> ReadSecretsAsync(Workload workload, List<Mistake> mistakes, CancellationToken token)
    {
        Dictionary<string, V1Secret> secrets = [];
        foreach (SecretUse use in workload.Secrets)
        {
            V1Secret? secret = await Api.GetAsync<V1Secret>(workload.Namespace, use.Name, token);
            if (parts.Secrets.Of(use, secret) is { } mistake) mistakes.Add(mistake);
            else secrets[use.Purpose] = secret!;
        }

        return secrets;
    }

    // The kubelet refreshes a pod's mounted files about once a minute, but at once when the pod itself changes.
    private async Task RefreshMountsAsync(IEnumerable<V1Pod> pods, AddressBook book, KeyReport keys, IEnumerable<V1Secret> secrets, CancellationToken token)
    {
        string shared = $"{keys.State?.Keys.Ring.Generation} {keys.State?.Keys.Ring.Active.Created:O} {string.Join(' ', secrets.Select(secret => secret.ResourceVersion()))}";
        foreach (V1Pod pod in pods.Where(pod => pod.IsRunning && !pod.IsLeaving))
        {
            string version = Json.Fingerprint($"{shared} {book.FileOf(pod.Name())}");
            if (pod.GetAnnotation(Names.Mounts) != version)
                await Api.PatchAsync(pod, new { metadata = new { annotations = new Dictionary<string, string> { [Names.Mounts] = version } } }, token);
        }
    }

    private async Task<ReconcileResult> ConcludeAsync(TResource entity, Observation seen, CancellationToken token)
    {
        DateTimeOffset now = parts.Time.GetUtcNow();
        TStatus status = StatusOf(seen.Status(entity.Status, now), seen.SipUris);
        if (entity.Status is null || !JsonNode.DeepEquals(Json.From(status), Json.From(entity.Status))) await Api.SetStatusAsync(entity, status, token);
        ResourceMetrics.Observe(seen.Workload, status, seen.Keys, now);

        // After the status, so that the next operator knows what to wait for if this one is killed here.
        if (seen.Rollout.Replace is { } outdated)
        {
            await parts.Replacer.ReplaceAsync(outdated, seen.Set!, seen.Rollout.TriedImage, token);
            await parts.Events.TellAsync(seen.Workload, "ReplacingPod", seen.Rollout.Doing!, token);
        }

        foreach (Condition condition in status.Conditions.Where(condition => condition.Holds))
        {
            Condition? old = entity.Status?.Conditions.FirstOrDefault(old => old.Type == condition.Type);
            if (old is { Holds: true } && old.Reason == condition.Reason) continue;
            if (condition.Type == Condition.Degraded) await parts.Events.WarnAsync(seen.Workload, condition.Reason, condition.Message, token);
            if (condition.Type == Condition.Ready) await parts.Events.TellAsync(seen.Workload, condition.Reason, condition.Message, token);
        }

        TimeSpan? again = seen.Rollout.Doing is not null || seen.Keys.Due < now + WhileChanging ? WhileChanging
            : status.ReadyReplicas < status.Replicas ? WhileUnready
            : seen.Keys.Due - now;
        return seen.Mistakes.Count > 0 ? ReconcileResult.Failure(again) : ReconcileResult.Success(again);
    }
}
