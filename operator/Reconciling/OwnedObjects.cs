using System.Text.Json.Nodes;
using EdgeTier.Link.Keys;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

/// <summary>Applies one resource's objects: only when they differ, and never over an object that is someone else's.</summary>
/// <param name="api">The cluster.</param>
/// <param name="workload">The resource.</param>
/// <param name="mistakes">Gets what the user must put right.</param>
internal sealed class OwnedObjects(KubeApi api, Workload workload, List<Mistake> mistakes)
{
    /// <summary>The same, for objects that follow an earlier spec: the user has nothing left to put right.</summary>
    public OwnedObjects Unheeded => new(api, workload, []);

    /// <summary>The object as it now is, or null if there was a mistake.</summary>
    public async Task<JsonObject?> ApplyAsync(Manifest wanted, CancellationToken token)
    {
        try
        {
            return await ApplyOrThrowAsync(wanted, token);
        }
        catch (ApiException refusal) when (refusal.IsAboutTheObject)
        {
            mistakes.Add(new("Rejected", $"Kubernetes refuses {wanted.Kind.Kind} {wanted.Name}. Change the spec to suit: {refusal.Message}"));
            return null;
        }
    }

    public async Task<JsonObject?> ApplyOrThrowAsync(Manifest wanted, CancellationToken token)
    {
        // The fingerprint shows when a field has left the manifest, which comparing the remaining fields would not.
        JsonObject body = wanted.Body.DeepClone().AsObject();
        JsonNode metadata = body["metadata"]!;
        string fingerprint = Json.Fingerprint(body.ToJsonString());
        (metadata["annotations"] ??= new JsonObject())[Names.Applied] = fingerprint;

        string path = wanted.Kind.Path(workload.Namespace, wanted.Name);
        JsonObject? live = await api.GetAsync(path, token);
        if (live is null) return await api.ApplyAsync(path, body, force: false, token);
        V1ObjectMeta found = live["metadata"]!.To<V1ObjectMeta>();
        if (!(metadata["ownerReferences"] is null ? workload.Labelled(found) : workload.Owns(found)))
        {
            mistakes.Add(Mistake.NameTaken(wanted.Kind.Kind, wanted.Name));
            return null;
        }

        if (found.DeletionTimestamp is not null || Drift.Holds(live, body)) return live;
        if (metadata["ownerReferences"] is not null && found.OwnerReferences is not [_, ..] && !await MayAdoptAsync(token)) return live;
        if (wanted.Kind.Kind == V1Service.KubeKind && (ShapeOf(live) != ShapeOf(body) || NeedsAnotherClass(live, body)))
        {
            await api.DeleteAsync(live.To<V1Service>(), token);
            return await api.ApplyAsync(path, body, force: false, token);
        }

        metadata["uid"] = found.Uid;
        return await api.ApplyAsync(path, body, force: true, token);
    }

    /// <summary>
    /// An object may have lost its owner to <c>--cascade=orphan</c> since this reconcile began, and one that is given
    /// back to a dying resource is deleted with it.
    /// </summary>
    private async Task<bool> MayAdoptAsync(CancellationToken token)
    {
        ApiKind kind = workload.Role == LinkRole.Registrar ? ApiKind.Of<RegistrarResource>() : ApiKind.Of<EdgeProxyResource>();
        V1ObjectMeta? now = (await api.GetAsync(kind.Path(workload.Namespace, workload.Owner.Name()), token))?["metadata"]!.To<V1ObjectMeta>();
        return now is { DeletionTimestamp: null } && now.Uid == workload.Owner.Uid();
    }

    // By what was asked for last time, since a webhook may have given the Service a class of its own choosing.
    private static bool NeedsAnotherClass(JsonObject live, JsonObject wanted) =>
        (string?)live["spec"]!["loadBalancerClass"] != (string?)wanted["spec"]!["loadBalancerClass"]
        && (string?)live["metadata"]!["annotations"]?[Names.BalancerClass] != (string?)wanted["spec"]!["loadBalancerClass"];

    // A Service cannot become headless or cease to be, and on older clusters a change of type trips over what was allocated.
    private static (string? Type, bool Headless) ShapeOf(JsonObject service) =>
        ((string?)service["spec"]!["type"], (string?)service["spec"]!["clusterIP"] == "None");
}
