using EdgeTier.Link.Keys;
using EdgeTier.Operator.Resources;
using k8s;
using k8s.Models;

namespace EdgeTier.Operator.Rendering;

/// <summary>A resource of either kind, seen as what both are: a set of pods with stable names. It names their objects.</summary>
internal sealed record Workload(IKubernetesObject<V1ObjectMeta> Owner, WorkloadSpec Spec)
{
    public const int LinkPort = 7000;

    public LinkRole Role => Spec is RegistrarSpec ? LinkRole.Registrar : LinkRole.Edge;

    public string Component => Role == LinkRole.Registrar ? "registrar" : "edge";

    public string Namespace => Owner.Namespace();

    /// <summary>The StatefulSet's name. An edge's has no suffix, because its pods' names go in every flow token.</summary>
    public string Name => Role == LinkRole.Registrar ? $"{Owner.Name()}-registrar" : Owner.Name();

    public string Tier => Spec is EdgeProxySpec edge ? edge.Registrar ?? $"{Owner.Name()}-edge" : Owner.Name();

    public bool OwnsKeys => Spec is RegistrarSpec or EdgeProxySpec { Registrar: null, ExternalRegistrar: not null };

    public string KeySecret => $"{Tier}-keys";

    public string LinkService => $"{Tier}-link";

    public string DataClaim => $"{Owner.Name()}-data";

    public string AddressMap => $"{Name}-addresses";

    public string TierSelector => $"{Names.TierLabel}={Tier}";

    public string Selector => string.Join(',', SelectorLabels.Select(label => $"{label.Key}={label.Value}"));

    public Dictionary<string, string> SelectorLabels => new()
    {
        [Names.NameLabel] = "edgetier",
        [Names.ComponentLabel] = Component,
        [Names.InstanceLabel] = Owner.Name(),
    };

    public IDictionary<string, string> Labels
    {
        get
        {
            var labels = new SortedDictionary<string, string>(Spec.Labels?.ToDictionary() ?? [], StringComparer.Ordinal)
            {
                [Names.ManagedByLabel] = Names.Manager,
                [Names.TierLabel] = Tier,
            };
            foreach ((string name, string value) in SelectorLabels) labels[name] = value;
            return labels;
        }
    }

    public IEnumerable<SecretUse> Secrets =>
    [
        .. SecretUse.IfNamed(SecretUse.Users, "usersSecret", (Spec as RegistrarSpec)?.UsersSecret, "users.csv"),
        .. SecretUse.IfNamed(SecretUse.Tls, "tlsSecret", Spec.TlsSecret, "tls.crt", "tls.key"),
        .. SecretUse.IfNamed(SecretUse.UpstreamCa, "upstreamCaSecret", Spec.UpstreamCaSecret, "ca.crt"),
        .. SecretUse.IfNamed(SecretUse.Turn, "turn.secret", (Spec as RegistrarSpec)?.Turn?.Secret, "secret"),
        .. SecretUse.IfNamed(SecretUse.Redis, "store.redisSecret", (Spec as RegistrarSpec)?.Store.RedisSecret, "url"),
    ];

    public string PodName(int index) => $"{Name}-{index}";

    /// <summary>The number of the pod that a pod or its Service is named for, or null for any other name.</summary>
    public int? IndexOf(string name) =>
        int.TryParse(name.AsSpan(name.LastIndexOf('-') + 1), out int index) && name == PodName(index) ? index : null;

    /// <summary>Metadata for an object that goes when the resource goes.</summary>
    public V1ObjectMeta Owned(string name) => new()
    {
        Name = name,
        NamespaceProperty = Namespace,
        Labels = Labels,
        OwnerReferences =
        [
            new() { ApiVersion = Owner.ApiVersion, Kind = Owner.Kind, Name = Owner.Name(), Uid = Owner.Uid(), Controller = true, BlockOwnerDeletion = true },
        ],
    };

    /// <summary>A restore from a backup, or <c>--cascade=orphan</c>, leaves our labels and no owner. Such an object is still this resource's.</summary>
    public bool Owns(V1ObjectMeta other) => other.OwnerReferences is [_, ..] owners
        ? owners.Any(owner => owner.Uid == Owner.Uid())
        : Labelled(other) && other.Labels.Contains(new(Names.ManagedByLabel, Names.Manager));

    /// <summary>Whether an object has this resource's labels, as pods and the data claim do without being owned by it.</summary>
    public bool Labelled(V1ObjectMeta other) => other.Labels is { } labels && SelectorLabels.All(labels.Contains);

    /// <summary>Whether the object is its own, a Secret that it names, or a part of its tier.</summary>
    public bool DependsOn(string kind, V1ObjectMeta other) =>
        Labelled(other)
        || other.Labels?.Contains(new(Names.TierLabel, Tier)) == true
        || (kind == V1Secret.KubeKind && Secrets.Any(secret => secret.Name == other.Name));
}
