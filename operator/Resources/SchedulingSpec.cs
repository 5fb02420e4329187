using System.ComponentModel;
using System.Text.Json.Nodes;

namespace EdgeTier.Operator.Resources;

internal sealed record SchedulingSpec
{
    [Description("As in a Pod.")]
    public IReadOnlyDictionary<string, string>? NodeSelector { get; init; }

    [Description("As in a Pod.")]
    public JsonObject? Affinity { get; init; }

    [Description("As in a Pod.")]
    public IReadOnlyList<JsonObject>? Tolerations { get; init; }

    [Description("As in a Pod. They replace the default, which spreads pods over nodes and zones where it can.")]
    public IReadOnlyList<JsonObject>? TopologySpreadConstraints { get; init; }

    [Description("As in a Pod.")]
    public string? PriorityClassName { get; init; }
}
