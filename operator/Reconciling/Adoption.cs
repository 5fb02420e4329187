using EdgeTier.Link.Keys;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Reconciling;

internal static class Adoption
{
    /// <summary>
    /// To be asked after an object has been found with no owner. That may be the work of <c>--cascade=orphan</c> since
    /// this reconcile began, and an object that is given back to a dying resource is deleted with it.
    /// </summary>
    public static async Task<bool> MayAdoptAsync(this KubeApi api, Workload workload, CancellationToken token)
    {
        ApiKind kind = workload.Role == LinkRole.Registrar ? ApiKind.Of<RegistrarResource>() : ApiKind.Of<EdgeProxyResource>();
        V1ObjectMeta? now = (await api.GetAsync(kind.Path(workload.Namespace, workload.Owner.Name()), token))?["metadata"]!.To<V1ObjectMeta>();
        return now is { DeletionTimestamp: null } && now.Uid == workload.Owner.Uid();
    }
}
