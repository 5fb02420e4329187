using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

internal static class PodFacts
{
    public const string RevisionLabel = "controller-revision-hash";

    extension(V1Pod pod)
    {
        /// <summary>Its process has been told to stop: the pod is deleted, or its container is to restart with another image.</summary>
        public bool IsLeaving => pod.Metadata.DeletionTimestamp is not null || (pod.IsRunning && pod.GetAnnotation(Names.Stopping) == pod.Instance);

        public bool IsRunning => pod.Process?.State?.Running is not null;

        public bool HasEnded => pod.Status?.ContainerStatuses is [_, ..] all
            && all.All(container => container.State?.Running is null && (container.State?.Terminated ?? container.LastState?.Terminated) is not null);

        public bool Serves => !pod.IsLeaving && pod.IsRunning && pod.Condition("Ready")?.Status == "True";

        /// <summary>When it last began or ceased to serve.</summary>
        public DateTimeOffset Since => Utc(pod.Condition("Ready")?.LastTransitionTime ?? pod.Metadata.CreationTimestamp);

        /// <summary>Differs for each process that runs under the pod's name.</summary>
        public string Instance => pod.Process?.ContainerID ?? pod.Uid();

        public string? Image => ImageOf(pod.Spec);

        public V1ContainerStatus? Process => pod.Status?.ContainerStatuses?.FirstOrDefault(status => status.Name == PodTemplate.Container);

        public V1PodCondition? Condition(string type) => pod.Status?.Conditions?.FirstOrDefault(condition => condition.Type == type);

        public bool Matches(V1StatefulSet set) => pod.GetLabel(RevisionLabel) == set.Status?.UpdateRevision;
    }

    extension(V1StatefulSet set)
    {
        public string? Image => ImageOf(set.Spec.Template.Spec);
    }

    public static DateTimeOffset Utc(DateTime? time) => time?.ToUniversalTime() ?? DateTimeOffset.UnixEpoch;

    private static string? ImageOf(V1PodSpec pod) => pod.Containers.FirstOrDefault(container => container.Name == PodTemplate.Container)?.Image;
}
