using System.ComponentModel;

namespace EdgeTier.Operator.Resources;

internal sealed record ReplacementStatus(
    [property: Description("The pod's name.")] string Pod,
    [property: Description("UID of the pod that is going.")] string Uid,
    [property: Description("Flows and links that all pods together must hold before the next one goes.")] long Peers);
