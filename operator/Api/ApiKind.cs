using System.Reflection;
using k8s.Models;

namespace EdgeTier.Operator.Api;

/// <summary>A kind of object, and where the API serves it.</summary>
internal sealed record ApiKind(string ApiVersion, string Kind, string Plural)
{
    public static ApiKind Of<T>()
    {
        KubernetesEntityAttribute entity = typeof(T).GetCustomAttribute<KubernetesEntityAttribute>()!;
        return new(entity.Group is "" ? entity.ApiVersion : $"{entity.Group}/{entity.ApiVersion}", entity.Kind, entity.PluralName);
    }

    /// <param name="space">The namespace; null for all of them, or for a kind that has none.</param>
    /// <param name="name">Null for the collection.</param>
    public string Path(string? space, string? name = null) =>
        (ApiVersion.Contains('/') ? "apis/" : "api/") + ApiVersion
        + (space is null ? "" : $"/namespaces/{Uri.EscapeDataString(space)}")
        + $"/{Plural}"
        + (name is null ? "" : $"/{Uri.EscapeDataString(name)}");
}
