using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EdgeTier.Tests.Processes.Monitoring;

public sealed partial class DashboardTests
{
    private static readonly string Here = Path.Join(Paths.Repository, "tests/Processes/Monitoring");
    private static readonly string DashboardFile = Path.Join(Paths.Repository, "charts/edgetier/monitoring/dashboard.json");
    private static readonly string Rules = File.ReadAllText(Path.Join(Paths.Repository, "charts/edgetier/monitoring/rules.yaml"));
    private static readonly JsonNode Dashboard = JsonNode.Parse(File.ReadAllText(DashboardFile))!;
    private static readonly JsonNode[] Panels = [.. Dashboard["panels"]!.AsArray().Where(panel => (string?)panel!["type"] != "row")!];

    [Fact]
    public async Task Every_query_returns_data_and_the_panels_show_what_was_done_to_the_tier()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 3);
        PrometheusServer prometheus = await PrometheusServer.StartAsync(tier);
        Phone alice = await tier.PhoneAsync("alice", tier.Edges[2].Uri(Transport.Udp));
        Phone bob = await tier.PhoneAsync("bob", tier.Edges[0].Uri(Transport.Tcp), tier.Edges[1].Uri(Transport.Tcp));
        await using (RawPhone carol = await tier.RawPhoneAsync("carol", tier.Edges[2].Uri(Transport.Tcp)))
        {
            carol.Password = "wrong";
            Assert.Equal(401, (await carol.TryRegisterAsync()).Status);
        }

        Call first = await alice.CallAsync(bob);
        await ShowsAsync("Flows by pod", "edge-0 voice = 1", "edge-1 voice = 1", "edge-2 voice = 1", "registrar-0 voice = 0");
        await ShowsAsync("Devices by live flows", "0 = 0", "1 = 1", "2+ = 1");

        await tier.Edges[first.Proxy].KillAsync();
        await tier.Registrar.MetricBecomesAsync(2, "edgetier_links");
        await first.CallerHangsUpAsync();
        for (int call = 0; call < 2; call++) await (await alice.CallAsync(bob)).CallerHangsUpAsync();
        Assert.Equal(480, (await alice.Dial(Tier.UriOf("dave")).Outcome.SoonAsync())?.Status);

        await ShowsAsync("Flows by pod", $"edge-{1 - first.Proxy} voice = 1", "edge-2 voice = 1", "registrar-0 voice = 0");
        await ShowsAsync("Devices by live flows", "0 = 0", "1 = 2", "2+ = 0");
        await ShowsAsync("430s by pod and reason", "registrar-0 voice link_down = 3");
        await ShowsAsync("Failovers by outcome", "cancelled = 0", "reached = 3", "unreachable = 0");
        await ShowsAsync("Calls rescued", "Calls rescued = 1");
        await ShowsAsync("Bindings", "bindings = 3");
        foreach (string query in Panels.SelectMany(panel => panel["targets"]!.AsArray()).Select(target => (string)target!["expr"]!))
            await Wait.UntilAsync(async () => (await prometheus.QueryAsync(query)).Count > 0, query);

        foreach (Match variable in Dashboard["templating"]!["list"]!.AsArray().Skip(1).Select(variable => LabelValues().Match((string)variable!["query"]!)))
            Assert.Single(await prometheus.QueryAsync($"count by ({variable.Groups[2]}) ({variable.Groups[1]})"), series => series.Labels.TryGetProperty(variable.Groups[2].Value, out _));

        // The rules are tested on made-up series, so see that the real ones go by the same names.
        foreach (string name in MetricName().Matches(Rules).Select(match => match.Value).Distinct()) Assert.True((await prometheus.QueryAsync(name)).Count > 0, name);

        // A rate over the whole test, times its length, is a count.
        async Task ShowsAsync(string title, params string[] expected)
        {
            JsonNode target = Panels.Single(panel => (string?)panel["title"] == title)["targets"]![0]!;
            (string query, string legend) = ((string)target["expr"]!, (string)target["legendFormat"]!);
            int scale = query.Contains("rate(", StringComparison.Ordinal) ? PrometheusServer.WindowSeconds : 1;
            string[] shown = [];
            try
            {
                await Wait.UntilAsync(async () => Enumerable.SequenceEqual(expected, shown = [.. (await prometheus.QueryAsync(query))
                    .Select(series => $"{Placeholder().Replace(legend, label => series.Labels.GetProperty(label.Groups[1].Value).GetString()!)} = {Math.Round(series.Value * scale)}")
                    .Order(StringComparer.Ordinal)]));
            }
            finally
            {
                TestContext.Current.TestOutputHelper?.WriteLine($"{title}: {string.Join(", ", shown)}");
            }
        }
    }

    [Fact]
    public void Every_panel_has_a_description_and_a_unit_and_obeys_the_variables() => Assert.All(Panels, panel =>
    {
        Assert.NotEmpty((string)panel["description"]!);
        Assert.NotEmpty((string)panel["fieldConfig"]!["defaults"]!["unit"]!);
        Assert.Equal("${datasource}", (string?)panel["datasource"]!["uid"]);
        Assert.All(panel["targets"]!.AsArray(), target => Assert.DoesNotMatch("""\{(?!namespace=~"\$namespace", edgetier_dev_tier=~"\$tier")""", (string)target!["expr"]!));
    });

    [Fact]
    public async Task The_dashboard_fits_the_schema_of_grafana_and_a_misspelt_one_does_not()
    {
        await using var tier = new Tier();
        File.WriteAllText(tier.PathOf("field.json"), File.ReadAllText(DashboardFile).Replace("\"graphTooltip\"", "\"graphToolTip\""));
        File.WriteAllText(tier.PathOf("value.json"), File.ReadAllText(DashboardFile).Replace("\"drawStyle\": \"line\"", "\"drawStyle\": \"lines\""));

        string verdicts = await tier.Run("node", Path.Join(Here, "grafana/check.mjs"), DashboardFile, "field.json", "value.json").SucceedsAsync();

        Assert.Contains("dashboard.json has 0 faults", verdicts);
        Assert.Contains("field.json has 1 faults", verdicts);
        Assert.Matches("value.json has [1-9]", verdicts);
    }

    [Fact]
    public async Task Every_alert_fires_and_clears_and_has_a_runbook()
    {
        await using var tier = new Tier();
        string tests = Path.Join(Here, "rules.test.yaml");

        Assert.Contains("SUCCESS", await tier.Run("promtool", "test", "rules", tests).SucceedsAsync());

        string[] alerts = [.. AlertName().Matches(Rules).Select(match => match.Groups[1].Value)];
        Assert.NotEmpty(alerts);
        Assert.All(alerts, alert =>
        {
            Assert.Contains($"- alertname: {alert}\n", File.ReadAllText(tests));
            Assert.Contains($"runbook: docs/runbooks.md#{alert.ToLowerInvariant()}\n", Rules);
            Assert.Contains($"## {alert}\n", File.ReadAllText(Path.Join(Paths.Repository, "docs/runbooks.md")));
        });
    }

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Placeholder();

    [GeneratedRegex(@"^label_values\((.+), (\w+)\)$")]
    private static partial Regex LabelValues();

    [GeneratedRegex(@"(?<!:)\bedgetier_(?!dev_tier|operator_)\w+")]
    private static partial Regex MetricName();

    [GeneratedRegex(@"- alert: (\w+)")]
    private static partial Regex AlertName();
}
