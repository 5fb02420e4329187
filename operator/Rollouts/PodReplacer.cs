using EdgeTier.Operator.Api;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

/// <summary>
/// Replaces a pod in the least time that its address goes unanswered, since a phone with no other edge, or a tier with
/// no other registrar, can be kept waiting only for seconds.
/// </summary>
internal sealed class PodReplacer(KubeApi api, TimeProvider time)
{
    /// <summary>Holds the step back until the new image has run on the pod's node. An image that cannot be pulled or run thus stops no pod.</summary>
    public async Task<RolloutStep> PullFirstAsync(Workload workload, Rollout rollout, RolloutStep step, CancellationToken token)
    {
        V1Pod? wanted = step.Replace is { IsRunning: true } pod && pod.Image != rollout.Set.Image ? ImagePuller.For(workload, rollout.Set, pod) : null;
        V1Pod? puller = await api.GetAsync<V1Pod>(workload.Namespace, ImagePuller.NameOf(workload), token);
        if (puller is not null && !workload.Owns(puller.Metadata)) return step;
        if (wanted is null)
        {
            if (puller is { IsLeaving: false }) await api.DeleteAsync(puller, token);
            return step;
        }

        if (puller is null)
        {
            try { await api.CreateAsync(wanted, token); }
            catch (ApiException refusal) when (refusal.IsAboutTheObject) { return step; }
        }
        else if (puller.GetAnnotation(Names.Applied) != wanted.GetAnnotation(Names.Applied) || puller.Spec.NodeName != wanted.Spec.NodeName)
        {
            await api.DeleteAsync(puller, token);
            puller = null;
        }
        else if (ImagePuller.LetsChangeGoOn(puller))
        {
            return step with { TriedImage = puller.Image };
        }
        else if (ImagePuller.DeservesAnotherTry(puller, time.GetUtcNow()))
        {
            await api.DeleteAsync(puller, token);
        }

        return new(rollout.Replacing, $"Pulling {wanted.Image} onto node {wanted.Spec.NodeName}.") { Puller = puller };
    }

    /// <summary>
    /// Why the cluster would not admit a pod's successor, or null. A StatefulSet is accepted although Pod Security, a
    /// LimitRange or a webhook will refuse its pods. A full quota is no reason, since the old pod still counts toward it.
    /// </summary>
    public async Task<string?> RefusalOfSuccessorAsync(V1StatefulSet set, CancellationToken token)
    {
        V1PodTemplateSpec template = set.Spec.Template;
        var metadata = new V1ObjectMeta
        {
            Name = $"{set.Name()}-trial",
            NamespaceProperty = set.Namespace(),
            Labels = template.Metadata.Labels,
            Annotations = template.Metadata.Annotations,
            OwnerReferences = [new() { ApiVersion = set.ApiVersion, Kind = set.Kind, Name = set.Name(), Uid = set.Uid(), Controller = true }],
        };
        try
        {
            await api.DryRunAsync(new V1Pod { Metadata = metadata, Spec = template.Spec }, token);
            return null;
        }
        catch (ApiException refusal) when (refusal.IsAboutTheObject)
        {
            return refusal.Message.Contains("exceeded quota", StringComparison.Ordinal) || refusal.Message.Contains("dry run", StringComparison.Ordinal) ? null : refusal.Message;
        }
    }

    /// <summary>
    /// If only the image differs, the container restarts inside its pod. That keeps the node, the volume, the address,
    /// and the node's record of each UDP flow. Any other change needs a new pod.
    /// </summary>
    public async Task ReplaceAsync(V1Pod pod, V1StatefulSet set, string? triedImage, CancellationToken token)
    {
        if (pod.Image != set.Image && pod.GetAnnotation(Names.Shape) is { } shape && set.Spec.Template.Metadata.Annotations.Contains(new(Names.Shape, shape)))
        {
            V1Pod changed = await api.PatchAsync(
                pod,
                new
                {
                    metadata = new V1ObjectMeta
                    {
                        Uid = pod.Uid(),
                        Labels = new Dictionary<string, string> { [PodFacts.RevisionLabel] = set.Status.UpdateRevision },
                        Annotations = new Dictionary<string, string> { [Names.Stopping] = pod.Instance },
                    },
                    spec = new { containers = new[] { new { name = PodTemplate.Container, image = triedImage ?? set.Image } } },
                },
                token);

            // An admission webhook may have put the same image back, and then the kubelet would restart nothing.
            if (changed.Image != pod.Image) return;
        }

        await api.DeleteAsync(pod, token);
    }

    /// <summary>Frees the names of deleted pods whose containers have ended. The kubelet may tidy up for half a minute first.</summary>
    public async Task ClearEndedAsync(IEnumerable<V1Pod> pods, CancellationToken token)
    {
        foreach (V1Pod pod in pods.Where(pod => pod.Metadata.DeletionGracePeriodSeconds > 0 && pod.HasEnded))
            await api.DeleteAsync(pod, token, graceSeconds: 0);
    }
}
