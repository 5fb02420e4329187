using System.Diagnostics;
using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>Many users, each with a binding in SQLite and a UDP flow of its own, from their registering to their expiry.</summary>
internal static class Scale
{
    private const int Prime = 7919;
    private const int Calls = 30_000;

    private static readonly int[] Counts = [100_000, 1_000_000];

    public static async Task RunAsync(Plan plan)
    {
        Table.Start(
            "Many bindings and UDP flows",
            "Bindings", "Registered a second", "CPU for each, µs", "Edge, MiB", "Registrar, MiB", "Calls a second", "CPU for each call, µs", "Registrar's restart, s",
            "Registrar after it, MiB", "Slowest registration during a census, ms", "Slowest registration during expiry, ms", "Failures");
        foreach (int count in Counts.Take(plan.IsQuick ? 1 : 2).Where(count => plan.Wants($"{count}."))) await MeasureAsync(count);
    }

    private static async Task MeasureAsync(int count)
    {
        await using Stand stand = await Stand.EdgeTierAsync("sqlite", users: count, edgeArguments: ["--flow-timer", "3600"]);
        await using Generator phones = stand.Phones(Transport.Udp, count);
        (Node edge, Node registrar) = (stand.Tier.Edges[0], stand.Tier.Registrar);

        // All expire in the same second, which is the hardest case.
        var clock = Stopwatch.StartNew();
        double idleCpu = stand.CpuSeconds;
        int SecondsLeft() => Math.Max(1, 70 + (count / 3_500) - (int)clock.Elapsed.TotalSeconds);
        await phones.LoopAsync(Plan.Phones, user => new Registration(phones, user) { Expires = SecondsLeft(), SendsKeepAlive = true }, to: count);
        (Score registering, double registeringCpu) = (phones.TakeScore(), stand.CpuSeconds - idleCpu);
        (double ofEdge, double ofRegistrar) = (Usage.Mebibytes(edge.Process.Id), Usage.Mebibytes(registrar.Process.Id));

        Job Call(int number) => new Caller(phones, number * Prime % count, (number + 1) * Prime % count);
        await phones.LoopAsync(Plan.Phones, Call, to: Calls);
        (Score warming, double cpu) = (phones.TakeScore(), stand.CpuSeconds);
        await phones.LoopAsync(Plan.Phones, Call, Calls, 2 * Calls);
        (Score calling, cpu) = (phones.TakeScore(), stand.CpuSeconds - cpu);

        // A scrape starts the count of devices by their live flows, which reads the whole store.
        do await Task.WhenAll(registrar.GetAsync("metrics"), phones.PaceAsync(200, TimeSpan.FromSeconds(1), _ => new Registration(phones, 0)));
        while (!(await registrar.GetAsync("metrics")).Body.Contains("edgetier_devices{", StringComparison.Ordinal) && SecondsLeft() > 1);
        Score counting = phones.TakeScore();

        await registrar.KillAsync();
        TimeSpan restart = await Idle.StartAsync(registrar);
        await stand.Tier.LinkedAsync();
        double restarted = Usage.Mebibytes(registrar.Process.Id);

        await phones.PaceAsync(200, TimeSpan.FromSeconds(Math.Max(0, SecondsLeft() - 5)), _ => new Registration(phones, 0));
        Score waiting = phones.TakeScore();
        Assert.True(await registrar.StatusAsync("bindings") > count / 2, "The bindings expired before the measurement of their expiry began.");
        while (await registrar.StatusAsync("bindings") > 1 || await edge.StatusAsync("flows") > 1)
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(10), "The bindings did not expire.");
            await phones.PaceAsync(200, TimeSpan.FromSeconds(2), _ => new Registration(phones, 0));
        }

        Score expiring = phones.TakeScore();
        Table.Row(
            $"{count:N0}", $"{registering.Rate:N0}", $"{registeringCpu * 1e6 / count:N0}", $"{ofEdge:N0}", $"{ofRegistrar:N0}", $"{calling.Rate:N0}",
            $"{cpu * 1e6 / calling.Completed:N0}", $"{restart.TotalSeconds:N1}", $"{restarted:N0}", $"{counting.Times.Percentile(100):N0}",
            $"{expiring.Times.Percentile(100):N0}", Score.FailuresOf(registering, warming, calling, counting, waiting, expiring));
    }
}
