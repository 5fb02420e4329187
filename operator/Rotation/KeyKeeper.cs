using EdgeTier.Link.Keys;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Reconciling;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Rollouts;
using k8s.Models;

namespace EdgeTier.Operator.Rotation;

/// <summary>Makes a tier's key Secret and takes its rotations a step further. It never replaces keys that exist.</summary>
internal sealed class KeyKeeper(KubeApi api, PodReports reports, EventRecorder events, TimeProvider time)
{
    public async Task<KeyReport> KeepAsync(Workload workload, IReadOnlyList<V1Pod> tierPods, List<Mistake> mistakes, CancellationToken token)
    {
        V1Secret? secret = await api.GetAsync<V1Secret>(workload.Namespace, workload.KeySecret, token);
        if (secret is null) return workload.OwnsKeys ? await CreateAsync(workload, tierPods, token) : new();
        if (workload.OwnsKeys && !workload.Owns(secret.Metadata))
        {
            mistakes.Add(Mistake.NameTaken(V1Secret.KubeKind, secret.Name()));
            return new();
        }

        KeyState state;
        try
        {
            state = KeyState.Read(secret);
        }
        catch (KeysException fault)
        {
            mistakes.Add(new("KeysInvalid", $"In Secret {secret.Name()}, {fault.Message}. Deleting the Secret also makes new ones, and ends calls in progress."));
            return new();
        }

        return workload.OwnsKeys ? await RotateAsync(workload, secret, state, tierPods, token) : new(state);
    }

    private async Task<KeyReport> CreateAsync(Workload workload, IReadOnlyList<V1Pod> tierPods, CancellationToken token)
    {
        var state = new KeyState(KeySet.Create(time.GetUtcNow()), RotationPolicy.Of(workload).Request, new Dictionary<byte, DateTimeOffset>());
        var secret = new V1Secret { Metadata = workload.Owned(workload.KeySecret), Type = "Opaque" };
        state.WriteTo(secret);
        await api.CreateAsync(secret, token);
        if (tierPods.Any(pod => pod.IsRunning))
            await events.WarnAsync(workload, "KeysReplaced", $"Secret {secret.Name()} was gone, so it has new keys. Tokens of the old ones are refused.", token);
        else
            await events.TellAsync(workload, "KeysCreated", $"Made Secret {secret.Name()}.", token);
        return new(state);
    }

    private async Task<KeyReport> RotateAsync(Workload workload, V1Secret secret, KeyState state, IReadOnlyList<V1Pod> tierPods, CancellationToken token)
    {
        var policy = RotationPolicy.Of(workload);
        DateTimeOffset now = time.GetUtcNow();
        if (policy.Next(state, now) is not { } step)
        {
            if (state.WaitingSince is not null) state = await StoreAsync(secret, state with { WaitingSince = null }, token);
            return new(state, policy.WantsNewKey(state, now) ? "The key ring is full; waiting for its oldest key to retire." : null, policy.RetirementOf(state));
        }

        // A pod that is not running will read the Secret afresh when it starts. One that is draining still counts.
        long generation = state.Keys.Ring.Generation;
        IReadOnlyDictionary<string, PodReport> loaded = await reports.AskAsync(tierPods, token);
        if (tierPods.FirstOrDefault(pod => pod.IsRunning && loaded.GetValueOrDefault(pod.Name())?.KeysGeneration != generation) is { } behind)
        {
            if (state.RotatingSince is null) state = await StoreAsync(secret, state with { WaitingSince = now }, token);
            return new(state, $"Waiting for {behind.Name()} to report generation {generation} of the keys.", now);
        }

        state = await StoreAsync(secret, step.After with { WaitingSince = null }, token);
        await events.TellAsync(workload, step.Reason, step.Message, token);
        return new(state, step.Message, now);
    }

    private async Task<KeyState> StoreAsync(V1Secret secret, KeyState state, CancellationToken token)
    {
        state.WriteTo(secret);
        await api.ReplaceAsync(secret, token);
        return state;
    }
}
