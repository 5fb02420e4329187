using System.Net;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Reconciling;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using k8s.Models;

namespace EdgeTier.Operator.Exposure;

/// <summary>Keeps a Service for each pod of a workload, and tells each pod where it is reached.</summary>
internal sealed class Exposer(KubeApi api, Workload workload, OwnedObjects objects, TimeProvider time)
{
    // The API server frees a deleted Service's ports a moment after it reports the deletion.
    private const int RestoreTries = 4;
    private static readonly TimeSpan RestorePause = TimeSpan.FromMilliseconds(500);

    public async Task<AddressBook> ExposeAsync(V1StatefulSet set, IReadOnlyList<V1Pod> pods, CancellationToken token)
    {
        V1ConfigMap? map = await api.GetAsync<V1ConfigMap>(workload.Namespace, workload.AddressMap, token);
        AddressBook before = new(map is not null && workload.Owns(map.Metadata) ? map.Data : null), book = new();
        Dictionary<string, V1Service> services = (await api.ListAsync<V1Service>(workload.Namespace, workload.Selector, token))
            .Where(service => workload.Owns(service.Metadata) && workload.IndexOf(service.Name()) is not null)
            .ToDictionary(service => service.Name());

        List<PodSlot> slots = [.. Slots(set, pods).Where(slot => slot.Exposure.Listeners.Count > 0)];
        foreach (PodSlot slot in slots)
        {
            V1Service? service = null;
            if (slot.Exposure.HasService && services.Remove(slot.Name, out V1Service? live))
                service = await KeepAsync(slot, live, token);
            else if (slot.Exposure.HasService)
                service = await MakeAsync(slot, before, token);

            if (service is not null && slot.LacksBalancer(service)) book.WithoutBalancer[slot.Name] = PodFacts.Utc(service.CreationTimestamp());
            if (slot.Addresses(service, await NodeAsync(slot, token)) is { } addresses)
                book.Add(slot.Exposure.FileName(slot.Name, slot.Pod?.Spec.NodeName), PublicAddress.Write(addresses));
            else if (before.FileOf(slot.Name) is var (name, text))
                book.Add(name, text);
        }

        foreach (V1Service unused in services.Values) await api.DeleteAsync(unused, token);
        if (slots.Count > 0 || map is not null) await objects.ApplyAsync(book.ConfigMap(workload), token);
        return book;
    }

    // A pod that is scaled away keeps its place until it has drained.
    private IEnumerable<PodSlot> Slots(V1StatefulSet set, IReadOnlyList<V1Pod> pods)
    {
        PodExposure next = PodExposure.Of(set.Spec.Template.Metadata) ?? PodExposure.Of(workload.Spec);
        foreach (int index in Enumerable.Range(0, set.Spec.Replicas ?? 0).Union(pods.Select(pod => workload.IndexOf(pod.Name())).OfType<int>()))
        {
            V1Pod? pod = pods.FirstOrDefault(pod => pod.Name() == workload.PodName(index));
            PodExposure exposure = PodExposure.Of(pod?.Metadata) ?? next;
            yield return new PodSlot(workload, index, exposure, pod) { Next = exposure.ToString() == next.ToString() ? null : next };
        }
    }

    /// <summary>The spec's annotations and source ranges may be meant for another kind of Service, and then this one is left as it is.</summary>
    private async Task<V1Service?> KeepAsync(PodSlot slot, V1Service live, CancellationToken token)
    {
        if (live.Spec.Type != slot.Exposure.Mode.ToString()) return await ApplyAsync(slot, null, token);
        bool isToBeRemade = slot.Next is { } next && (next.Mode, next.LoadBalancerClass) != (slot.Exposure.Mode, slot.Exposure.LoadBalancerClass);
        return isToBeRemade ? live : await ApplyAsync(slot, live, token) ?? live;
    }

    /// <summary>A refusal must not stand in the way of the change that cures it.</summary>
    private async Task<V1Service?> ApplyAsync(PodSlot slot, V1Service? live, CancellationToken token) =>
        (await (slot.Next is null ? objects : objects.Unheeded).ApplyAsync(slot.Service(live, []), token))?.To<V1Service>();

    private async Task<V1Service?> MakeAsync(PodSlot slot, AddressBook before, CancellationToken token)
    {
        bool restoring = before.FileOf(slot.Name)?.Name.StartsWith(slot.Exposure.FilePrefix(slot.Name), StringComparison.Ordinal) == true;
        for (int tries = restoring ? RestoreTries : 0; tries > 0; tries--)
        {
            try
            {
                return (await objects.ApplyOrThrowAsync(slot.Service(null, before.Of(slot.Name)), token))?.To<V1Service>();
            }
            catch (ApiException refusal) when (refusal.IsAboutTheObject)
            {
                if (tries > 1 && refusal.Message.Contains("already allocated", StringComparison.Ordinal)) await Task.Delay(RestorePause, time, token);
                else break;
            }
        }

        return await ApplyAsync(slot, null, token);
    }

    private async Task<V1Node?> NodeAsync(PodSlot slot, CancellationToken token)
    {
        if (slot.Exposure.Mode is ExposeMode.ClusterIP or ExposeMode.LoadBalancer || slot.Pod?.Spec.NodeName is not { } name) return null;
        try
        {
            return await api.GetAsync<V1Node>(null, name, token);
        }
        catch (ApiException refusal) when (refusal.Status == HttpStatusCode.Forbidden)
        {
            // An operator that is confined to one namespace makes do with the pod's own record of its node's address.
            return null;
        }
    }
}
