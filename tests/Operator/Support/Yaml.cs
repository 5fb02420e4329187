using System.Text.Json;
using System.Text.Json.Nodes;
using YamlDotNet.Serialization;

namespace EdgeTier.Tests.Operator.Support;

internal static class Yaml
{
    private static readonly IDeserializer Reader = new DeserializerBuilder().WithAttemptingUnquotedStringTypeDeserialization().Build();
    private static readonly ISerializer Writer = new SerializerBuilder().WithQuotingNecessaryStrings(true).WithNewLine("\n").Build();

    public static JsonObject Read(string text) => JsonSerializer.SerializeToNode(Reader.Deserialize<object>(text))!.AsObject();

    public static string Write(JsonNode node) => Writer.Serialize(Plain(node));

    private static object? Plain(JsonNode? node) => node switch
    {
        null => null,
        JsonObject fields => fields.ToDictionary(field => field.Key, field => Plain(field.Value)),
        JsonArray items => items.Select(Plain).ToList(),
        _ => node.GetValueKind() switch
        {
            JsonValueKind.String => node.ToString(),
            JsonValueKind.Number => node.Deserialize<decimal>(),
            JsonValueKind kind => kind == JsonValueKind.True,
        },
    };
}
