using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

internal static class PodFacts
{
    extension(V1Pod pod)
    {
        public bool IsLeaving => pod.Metadata.DeletionTimestamp is not null;

        public bool IsRunning => pod.Process?.State?.Running is not null;

        public bool Serves => !pod.IsLeaving && pod.Condition("Ready")?.Status == "True";

        /// <summary>When it last began or ceased to serve.</summary>
        public DateTimeOffset Since => Utc(pod.Condition("Ready")?.LastTransitionTime ?? pod.Metadata.CreationTimestamp);

        public V1ContainerStatus? Process => pod.Status?.ContainerStatuses?.FirstOrDefault(status => status.Name == PodTemplate.Container);

        public V1PodCondition? Condition(string type) => pod.Status?.Conditions?.FirstOrDefault(condition => condition.Type == type);

        public bool Matches(V1StatefulSet set) => pod.GetLabel("controller-revision-hash") == set.Status?.UpdateRevision;
    }

    public static DateTimeOffset Utc(DateTime? time) => time?.ToUniversalTime() ?? DateTimeOffset.UnixEpoch;
}
