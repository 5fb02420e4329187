using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

internal sealed class EdgeProxyReconciler(ReconcilerParts parts) : WorkloadReconciler<EdgeProxyResource, EdgeProxySpec, EdgeProxyStatus>(parts)
{
    public override bool DependsOn(EdgeProxyResource entity, string kind, V1ObjectMeta other) =>
        (kind == RegistrarResource.KubeKind && other.Name == entity.Spec.Registrar) || base.DependsOn(entity, kind, other);

    protected override async Task<IEnumerable<Mistake>> CheckAsync(EdgeProxyResource entity, CancellationToken token) =>
        entity.Spec.Registrar is { } name && await Api.GetAsync<RegistrarResource>(entity.Namespace(), name, token) is null
            ? [new("RegistrarMissing", $"There is no Registrar {name} in this namespace. Create it, or correct spec.registrar.")]
            : [];

    protected override EdgeProxyStatus StatusOf(WorkloadStatus common, IReadOnlyList<string> sipUris) => new(common) { OutboundProxySet = sipUris };
}
