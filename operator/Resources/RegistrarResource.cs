using System.ComponentModel;
using k8s.Models;

namespace EdgeTier.Operator.Resources;

[KubernetesEntity(Group = Names.Group, ApiVersion = Names.Version, Kind = KubeKind, PluralName = "registrars")]
[Description("A SIP registrar and authoritative proxy for one or more domains, with the keys of its tier.")]
internal sealed class RegistrarResource : TierResource<RegistrarSpec, RegistrarStatus>
{
    public const string KubeKind = "Registrar";
}
