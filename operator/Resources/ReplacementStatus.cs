using System.ComponentModel;

namespace EdgeTier.Operator.Resources;

internal sealed record ReplacementStatus(
    [property: Description("The pod's name.")] string Pod,
    [property: Description("Id of the container that is going.")] string Instance,
    [property: Description("Flows and links that all pods together must hold before the next one goes.")] long Peers);
