using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using k8s;

namespace EdgeTier.Operator.Api;

/// <summary>Objects as the API server sees them.</summary>
internal static class Json
{
    public static JsonObject From(object value) => JsonNode.Parse(KubernetesJson.Serialize(value))!.AsObject();

    public static T To<T>(this JsonNode node) => KubernetesJson.Deserialize<T>(node.ToJsonString());

    /// <summary>A short name for a text, which changes when the text does.</summary>
    public static string Fingerprint(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 6);
}
