using System.ComponentModel;
using k8s.Models;

namespace EdgeTier.Operator.Resources;

[KubernetesEntity(Group = Names.Group, ApiVersion = Names.Version, Kind = KubeKind, PluralName = "edgeproxies")]
[Description("A set of RFC 5626 edge proxies that hold the phones' flows, each at a public address of its own.")]
internal sealed class EdgeProxyResource : TierResource<EdgeProxySpec, EdgeProxyStatus>
{
    public const string KubeKind = "EdgeProxy";
}
