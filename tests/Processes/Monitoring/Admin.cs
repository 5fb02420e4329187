using System.Text.Json.Nodes;

namespace EdgeTier.Tests.Processes.Monitoring;

/// <summary>The commands that inspect a tier, told of its first registrar alone.</summary>
internal static class Admin
{
    public static Child Command(this Tier tier, params string[] arguments) =>
        tier.Run(Paths.EdgeTier, [.. arguments, "--keys", tier.Keys, "--registrar", $"grpc://127.0.0.1:{tier.Registrar.LinkPort}"]);

    public static async Task<JsonNode> JsonAsync(this Tier tier, params string[] arguments) => JsonNode.Parse(await tier.Command([.. arguments, "--json"]).SucceedsAsync())!;

    public static string[] Each(this JsonNode list, string field) => [.. list.AsArray().Select(item => item![field]!.ToString())];
}
