using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;

namespace EdgeTier.Operator.Rendering;

/// <summary>Lays a user's fragment over an object: maps merge, lists of named items merge by name, null removes.</summary>
internal static class Overlay
{
    public static void Merge(JsonObject target, JsonObject fragment)
    {
        foreach ((string name, JsonNode? value) in fragment)
        {
            switch (target[name], value)
            {
                case (_, null):
                    target.Remove(name);
                    break;
                case (JsonObject under, JsonObject over):
                    Merge(under, over);
                    break;
                case (JsonArray under, JsonArray over) when over.Count > 0 && over.All(item => Drift.KeyOf(item) is not null):
                    foreach (JsonNode? item in over) Merge(under, item!.AsObject());
                    break;
                default:
                    target[name] = value.DeepClone();
                    break;
            }
        }
    }

    private static void Merge(JsonArray list, JsonObject item)
    {
        if (list.FirstOrDefault(other => Drift.KeyOf(other) == Drift.KeyOf(item)) is JsonObject same) Merge(same, item);
        else list.Add(item.DeepClone());
    }
}
