using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record ExposeSpec
{
    [Description("A Service of this type for each pod, or the node's own network.")]
    public ExposeMode Mode { get; init; }

    [Description("Host to advertise in place of the address that the cluster reports. {name} is the pod's name, {index} its number and {node} its node.")]
    [RegularExpression(Patterns.HostPattern), MaxLength(200)]
    public string? Hostname { get; init; }

    [Description("Annotations for each Service. {name} and {index} in a value are replaced.")]
    public IReadOnlyDictionary<string, string>? Annotations { get; init; }

    [Description("With LoadBalancer, each Service's loadBalancerClass.")]
    public string? LoadBalancerClass { get; init; }

    [Description("With LoadBalancer, the networks that may connect."), RegularExpression(Patterns.Network), MaxLength(256)]
    public IReadOnlyList<string> SourceRanges { get; init; } = [];

    [Description("Each Service's ipFamilyPolicy."), AllowedValues("SingleStack", "PreferDualStack", "RequireDualStack")]
    public string? IpFamilyPolicy { get; init; }
}
