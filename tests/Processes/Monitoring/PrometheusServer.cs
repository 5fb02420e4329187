using System.Globalization;
using System.Text.Json;

namespace EdgeTier.Tests.Processes.Monitoring;

/// <summary>Debian's Prometheus, scraping a tier with the labels that the chart's PodMonitor gives.</summary>
internal sealed class PrometheusServer
{
    /// <summary>What stands for Grafana's ranges: longer than any test.</summary>
    public const int WindowSeconds = 3600;

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Wait.Limit };

    private readonly int _port = Ports.Next();

    public static async Task<PrometheusServer> StartAsync(Tier tier)
    {
        List<Node> nodes = [.. tier.Registrars, .. tier.Edges];
        var targets = nodes.Select(node => new { targets = new[] { $"127.0.0.1:{node.AdminPort}" }, labels = new { @namespace = "voice", edgetier_dev_tier = "main", pod = node.Name } });
        File.WriteAllText(tier.PathOf("prometheus.yaml"), JsonSerializer.Serialize(new { scrape_configs = new[] { new { job_name = "edgetier", scrape_interval = "2s", static_configs = targets } } }));

        var server = new PrometheusServer();
        await tier.Run("prometheus", "--config.file=prometheus.yaml", "--storage.tsdb.path=tsdb", $"--web.listen-address=127.0.0.1:{server._port}").SaysAsync("Server is ready");
        await Wait.UntilAsync(async () => (await server.QueryAsync("edgetier_info")).Count == nodes.Count, "the first scrapes");
        return server;
    }

    /// <summary>Fails if the query does not parse. Series whose value is not a number are left out.</summary>
    public async Task<List<(JsonElement Labels, double Value)>> QueryAsync(string query)
    {
        query = query.Replace("$namespace", "voice").Replace("$tier", "main").Replace("$__rate_interval", $"{WindowSeconds}s").Replace("$__range", $"{WindowSeconds}s");
        using HttpResponseMessage response = await Http.GetAsync($"http://127.0.0.1:{_port}/api/v1/query?query={Uri.EscapeDataString(query)}");
        string body = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, $"{query}: {body}");
        return [.. JsonSerializer.Deserialize<JsonElement>(body).GetProperty("data").GetProperty("result").EnumerateArray()
            .Select(series => (series.GetProperty("metric"), double.Parse(series.GetProperty("value")[1].GetString()!, CultureInfo.InvariantCulture)))
            .Where(series => !double.IsNaN(series.Item2))];
    }
}
