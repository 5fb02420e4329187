using EdgeTier.Tests.Unit.Registrar.Stores.Redis;

namespace EdgeTier.Tests.Processes.Monitoring;

public sealed class MetricsTests
{
    [Fact]
    public async Task Metrics_pass_promtool_are_all_in_the_manual_and_hold_nothing_that_a_phone_chose()
    {
        await using var tier = new Tier();
        await tier.StartAsync(1, "--hep", $"127.0.0.1:{Ports.Next()}");
        RawPhone alice = await tier.RawPhoneAsync("alice", tier.Edges[0].Uri(Transport.Tcp));
        RawPhone bob = await (await tier.RawPhoneAsync("bob", tier.Edges[0].Uri(Transport.Tcp))).RegisterAsync();
        Task<SipText> asked = alice.RequestAsync("INVENTED", Tier.UriOf("bob"));
        await bob.RespondAsync(await bob.ReceiveAsync("INVENTED"), 457);
        Assert.Equal(457, (await asked).Status);

        Assert.Equal(1, await tier.Edges[0].MetricAsync("edgetier_responses_total", "method=\"OTHER\"", "code=\"400\""));
        Assert.Equal((4, 0), (await tier.Edges[0].MetricAsync("edgetier_requests_total"), await tier.Registrar.MetricAsync("edgetier_requests_total")));
        string manual = File.ReadAllText(Path.Join(Paths.Repository, "docs/monitoring.md"));
        foreach (Node node in (Node[])[tier.Registrar, tier.Edges[0]])
        {
            string metrics = (await node.GetAsync("metrics")).Body;
            Assert.DoesNotMatch("(?i)invented|alice|bob|code=\"457\"", metrics);
            foreach (string type in metrics.Split('\n').Where(line => line.StartsWith("# TYPE edgetier_", StringComparison.Ordinal))) Assert.Contains($"`{type.Split(' ')[2]}`", manual);

            Child promtool = tier.Run("promtool", "check", "metrics");
            await promtool.Input.WriteAsync(metrics);
            promtool.Input.Close();
            Assert.Empty(await promtool.SucceedsAsync());
        }
    }

    [Fact]
    public async Task Probes_cost_redis_nothing_and_a_replica_that_has_lost_it_reports_no_totals()
    {
        await using var redis = new RedisServer();
        await redis.StartAsync();
        await using var tier = new Tier();
        await tier.StartAsync(1, "--store", redis.Url);
        await tier.PhoneAsync("bob");
        Assert.Equal((200, 200), ((await tier.Registrar.GetAsync("healthz")).Status, (await tier.Registrar.GetAsync("readyz")).Status));
        Assert.DoesNotContain("cmdstat_zcount", await redis.CliAsync("INFO", "commandstats"));
        await tier.Registrar.MetricBecomesAsync(1, "edgetier_bindings");
        Assert.Contains("cmdstat_zcount", await redis.CliAsync("INFO", "commandstats"));

        await redis.SignalAsync("STOP");
        await Wait.UntilAsync(async () => await TotalsAsync() == 0, "the totals to go");
        await redis.SignalAsync("CONT");
        await Wait.UntilAsync(async () => await TotalsAsync() == 4, "the totals to return");

        async Task<int> TotalsAsync() =>
            (await tier.Registrar.GetAsync("metrics")).Body.Split('\n').Count(line => line.Split('{', ' ')[0] is "edgetier_bindings" or "edgetier_devices");
    }

    [Fact]
    public async Task Replicas_on_one_redis_add_up_to_what_it_holds_whichever_of_them_lives()
    {
        await using var redis = new RedisServer();
        await redis.StartAsync();
        await using var tier = new Tier();
        tier.AddRegistrar("--store", redis.Url);
        await tier.StartAsync(2, "--store", redis.Url);
        await tier.PhoneAsync("bob");
        await tier.PhoneAsync("alice", tier.Edges[0].Uri(Transport.Tcp));

        await AddsUpAsync(tier.Registrars);
        Node leader = await tier.Registrar.MetricAsync("edgetier_bindings") > 0 ? tier.Registrars[0] : tier.Registrars[1];
        await leader.KillAsync();
        await AddsUpAsync([.. tier.Registrars.Except([leader])]);
        await leader.StartAsync();
        await AddsUpAsync(tier.Registrars);

        static Task AddsUpAsync(List<Node> replicas) => Wait.UntilAsync(
            async () =>
            {
                string[] lines = [.. (await Task.WhenAll(replicas.Select(replica => replica.GetAsync("metrics")))).SelectMany(page => page.Body.Split('\n'))
                    .Where(line => line.Split('{', ' ')[0] is "edgetier_bindings" or "edgetier_devices" && !line.EndsWith(" 0", StringComparison.Ordinal)).Order(StringComparer.Ordinal)];
                return lines is ["edgetier_bindings 3", "edgetier_devices{live_flows=\"1\"} 1", "edgetier_devices{live_flows=\"2+\"} 1"];
            },
            $"{replicas.Count} replicas to add up");
    }
}
