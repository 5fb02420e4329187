using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;

namespace EdgeTier.Operator.Rendering;

/// <summary>
/// Lays a user's fragment over an object: maps merge, and lists of named items merge by name. Null removes, and so does
/// <c>{$patch: delete}</c>, since <c>kubectl apply</c> takes a null as its own order to leave the field out.
/// </summary>
internal static class Overlay
{
    public static void Merge(JsonObject target, JsonObject fragment)
    {
        foreach ((string name, JsonNode? value) in fragment)
        {
            switch (target[name], value)
            {
                case (_, null):
                case (_, JsonObject order) when Removes(order):
                    target.Remove(name);
                    break;
                case (JsonObject under, JsonObject over):
                    Merge(under, over);
                    break;
                case (_, JsonObject over):
                    Merge((target[name] = new JsonObject()).AsObject(), over);
                    break;
                case (_, JsonArray over) when over.Count > 0 && over.All(item => Drift.KeyOf(item) is not null):
                    JsonArray list = target[name] as JsonArray ?? (target[name] = new JsonArray()).AsArray();
                    foreach (JsonNode? item in over) Merge(list, item!.AsObject());
                    break;
                default:
                    target[name] = value.DeepClone();
                    break;
            }
        }
    }

    private static void Merge(JsonArray list, JsonObject item)
    {
        var same = list.FirstOrDefault(other => Drift.KeyOf(other) == Drift.KeyOf(item)) as JsonObject;
        if (same is null) list.Add(same = []);
        if (Removes(item)) list.RemoveAll(other => Drift.KeyOf(other) == Drift.KeyOf(item));
        else Merge(same, item);
    }

    private static bool Removes(JsonObject value) => value["$patch"]?.ToString() == "delete";
}
