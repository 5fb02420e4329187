using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rollouts;

/// <summary>A pod that prints its version and ends, so that its node has the image and is known to run it.</summary>
internal static class ImagePuller
{
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMinutes(5);

    public static string NameOf(Workload workload) => $"{workload.Name}-pull";

    /// <summary>
    /// By its container rather than its phase, which an injected sidecar keeps at Running. A node with no room turns the
    /// pod away with a reason such as OutOfcpu. That says nothing against the image, and must not bar every upgrade.
    /// </summary>
    public static bool LetsChangeGoOn(V1Pod puller) => puller.Process?.State?.Terminated is { ExitCode: 0 }
        || (puller.Status is { Phase: "Failed", Reason: { } reason } && reason.StartsWith("OutOf", StringComparison.Ordinal));

    /// <summary>Its failure may have been the node's, such as a restart or a full disk.</summary>
    public static bool DeservesAnotherTry(V1Pod puller, DateTimeOffset now) =>
        (puller.Status?.Phase == "Failed" || puller.Process?.State?.Terminated is not null) && now >= puller.Since + BetweenTries;

    public static V1Pod For(Workload workload, V1StatefulSet set, V1Pod beside)
    {
        V1PodSpec next = set.Spec.Template.Spec;
        V1Container main = next.Containers.First(container => container.Name == PodTemplate.Container);
        V1ObjectMeta metadata = workload.Owned(NameOf(workload));
        metadata.Labels[Names.ComponentLabel] = "image-puller";
        metadata.Labels.Remove(Names.TierLabel);
        metadata.Annotations = new Dictionary<string, string> { [Names.Applied] = set.Status.UpdateRevision };
        Dictionary<string, ResourceQuantity> little = new() { ["cpu"] = new("10m"), ["memory"] = new("32Mi") };
        return new()
        {
            Metadata = metadata,
            Spec = new()
            {
                NodeName = beside.Spec.NodeName,
                Tolerations = next.Tolerations,
                ImagePullSecrets = next.ImagePullSecrets,
                ServiceAccountName = next.ServiceAccountName,
                SecurityContext = next.SecurityContext,
                AutomountServiceAccountToken = false,
                EnableServiceLinks = false,
                RestartPolicy = "Never",
                TerminationGracePeriodSeconds = 0,
                Containers =
                [
                    new()
                    {
                        Name = main.Name,
                        Image = main.Image,
                        ImagePullPolicy = main.ImagePullPolicy,
                        SecurityContext = main.SecurityContext,
                        Command = main.Command,
                        Args = ["--version"],
                        Resources = new() { Requests = little },
                        TerminationMessagePolicy = main.TerminationMessagePolicy,
                    },
                ],
            },
        };
    }
}
