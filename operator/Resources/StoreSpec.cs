using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record StoreSpec
{
    [Description("Secret whose key url holds a Redis URL, in place of the embedded store. Tiers that share a Redis each need their own prefix in it. Its other keys, such as ca.crt, are files in /etc/edgetier/redis.")]
    [RegularExpression(Patterns.ObjectName)]
    public string? RedisSecret { get; init; }

    [Description("Size of the embedded store's volume claim."), RegularExpression(Patterns.Size)]
    public string Size { get; init; } = "1Gi";

    [Description("Storage class of that claim, in place of the cluster's default."), RegularExpression(Patterns.ObjectName)]
    public string? StorageClass { get; init; }

    [Description("A volume claim of your own for the embedded store."), RegularExpression(Patterns.ObjectName)]
    public string? ExistingClaim { get; init; }

    [Description("Keeps the embedded store in the pod, with no claim. When the pod is replaced, phones are unreachable until they register again.")]
    public bool Ephemeral { get; init; }
}
