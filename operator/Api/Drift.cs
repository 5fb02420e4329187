using System.Text.Json;
using System.Text.Json.Nodes;
using k8s.Models;

namespace EdgeTier.Operator.Api;

/// <summary>Tells whether applying an object would change anything, so that a quiet tier costs no writes.</summary>
internal static class Drift
{
    /// <summary>True if the live object has all that is wanted. It may have more: defaults, status, other managers' fields.</summary>
    public static bool Holds(JsonNode? live, JsonNode? wanted) => wanted switch
    {
        null => true,
        JsonObject fields => live is null or JsonObject && fields.All(field => Holds(live?[field.Key], field.Value)),
        JsonArray items => live is null ? items.Count == 0 : live is JsonArray found && Holds(found, items),

        // The API server leaves out zero values, and rewrites a quantity such as 0.5 to 500m.
        _ => live is null ? wanted.ToJsonString() is "0" or "false" or "\"\"" : JsonNode.DeepEquals(live, wanted) || SameQuantity(live, wanted),
    };

    /// <summary>What tells an item of a list from the others, in the lists that Kubernetes merges.</summary>
    public static string? KeyOf(JsonNode? item) => item is JsonObject fields ? (fields["mountPath"] ?? fields["name"])?.ToString() : null;

    private static bool Holds(JsonArray live, JsonArray wanted) => wanted.Count > 0 && wanted.All(item => KeyOf(item) is not null)
        ? wanted.All(item => live.Any(found => Holds(found, item)))
        : live.Count == wanted.Count && live.Zip(wanted).All(pair => Holds(pair.First, pair.Second));

    private static bool SameQuantity(JsonNode live, JsonNode wanted)
    {
        if (live.GetValueKind() != JsonValueKind.String) return false;
        try
        {
            return new ResourceQuantity(live.ToString()).ToDecimal() == new ResourceQuantity(wanted.ToString()).ToDecimal();
        }
        catch (Exception fault) when (fault is FormatException or ArgumentException or OverflowException)
        {
            return false;
        }
    }
}
