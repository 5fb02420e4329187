using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;

namespace EdgeTier.Operator.Rendering;

/// <summary>An object as the operator wants it.</summary>
internal sealed record Manifest(ApiKind Kind, JsonObject Body)
{
    public string Name => (string)Body["metadata"]!["name"]!;

    public static Manifest Of<T>(T item, ApiKind? kind = null) where T : k8s.IKubernetesObject
    {
        kind ??= ApiKind.Of<T>();
        (item.ApiVersion, item.Kind) = (kind.ApiVersion, kind.Kind);
        return new(kind, Json.From(item));
    }
}
