using System.Text.Json;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s;
using k8s.Models;

namespace EdgeTier.Operator.Exposure;

/// <summary>
/// What Services and addresses take from the spec. It is kept on the StatefulSet, which changes only when the spec has no
/// mistake. So a refused spec moves no address, while a deleted Service or a moved pod is still looked after.
/// </summary>
internal sealed record AcceptedSpec(ExposeSpec Expose, IReadOnlyDictionary<string, string>? Labels)
{
    public static string Write(WorkloadSpec spec) => KubernetesJson.Serialize(new AcceptedSpec(spec.Expose, spec.Labels));

    /// <summary>The workload with those fields as they were last accepted.</summary>
    public static Workload Of(Workload workload, V1StatefulSet set) => Read(set.GetAnnotation(Names.Accepted)) is { Expose: not null } accepted
        ? workload with { Spec = workload.Spec with { Expose = accepted.Expose, Labels = accepted.Labels } }
        : workload;

    private static AcceptedSpec? Read(string? text)
    {
        try { return text is null ? null : KubernetesJson.Deserialize<AcceptedSpec>(text); }
        catch (JsonException) { return null; }
    }
}
