using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

internal sealed class RegistrarReconciler(ReconcilerParts parts) : WorkloadReconciler<RegistrarResource, RegistrarSpec, RegistrarStatus>(parts)
{
    protected override IEnumerable<Manifest> OwnManifests(Workload workload, RegistrarSpec spec, IReadOnlyList<V1Pod> tierPods) =>
        RegistrarObjects.Of(workload, spec, tierPods);

    protected override RegistrarStatus StatusOf(WorkloadStatus common, IReadOnlyList<string> sipUris) => new(common) { Addresses = sipUris };
}
