using EdgeTier.Tests.Unit.Registrar.Stores.Redis;

namespace EdgeTier.Tests.Load.Chaos;

/// <summary>Three edges and two registrars on Redis, with every limit at its default, and one fault after another.</summary>
internal static class ChaosRun
{
    private const int StoriesTold = 5;

    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(3);

    public static async Task<int> RunAsync(int seed, int devices, int rate, int rounds)
    {
        Isolation.Require();
        await using var tier = new Tier();
        tier.WriteUsers(Enumerable.Range(0, devices).Select(Crowd.NameOf));
        RedisServer redis = tier.Own(new RedisServer());
        await redis.StartAsync();
        for (int i = 0; i < 2; i++) tier.AddRegistrar("--store", redis.Url);
        for (int i = 0; i < 3; i++) tier.AddEdge("--drain-time", "5");
        await tier.StartAddedAsync();

        await using var crowd = new Crowd(devices, tier.Edges);
        await crowd.RegisteredAsync();
        Console.WriteLine($"Seed {seed}: {devices:N0} devices with two flows each, and {rate} calls a second.");
        var traffic = new Traffic(crowd, new Random(seed), rate);
        List<Fault> faults = Fault.Schedule(tier, new Random(seed), rounds);
        foreach (Fault fault in faults)
        {
            await Task.Delay(Calm);
            await fault.StrikeAsync(tier, crowd);
        }

        List<PlacedCall> calls = await traffic.FinishAsync();
        using (crowd.Loop.Enter()) return Report(faults, calls);
    }

    private static int Report(List<Fault> faults, List<PlacedCall> calls)
    {
        Table.Start("Milliseconds from dialling to ringing", "During", "Calls", "Median", "p99", "Slowest", "Slowest when the caller's own edge was well");
        Row("no fault", [.. calls.Where(call => !faults.Exists(fault => IsDuring(call, fault))).Select(call => (call, false))]);
        foreach (IGrouping<string, Fault> kind in faults.GroupBy(fault => fault.Kind).OrderBy(kind => kind.Key, StringComparer.Ordinal))
            Row(kind.Key, [.. kind.SelectMany(fault => calls.Where(call => IsDuring(call, fault)).Select(call => (call, call.EdgePort == fault.Victim.Port())))]);

        List<PlacedCall> lost = calls.FindAll(call => call.Problem is not null);
        foreach (PlacedCall call in lost.Take(StoriesTold)) Console.WriteLine($"\nLost, placed at {call.PlacedAt}: {call.Problem}\n  {string.Join("\n  ", call.Story)}");
        Console.WriteLine($"\nCalls attempted {calls.Count:N0}, completed {calls.Count - lost.Count:N0}, lost {lost.Count:N0}.");
        return lost.Count == 0 ? 0 : 1;
    }

    /// <summary>A call that was on its way when the signal came counts too.</summary>
    private static bool IsDuring(PlacedCall call, Fault fault) => (call.RangAt ?? call.PlacedAt) >= fault.Time.From && call.PlacedAt <= fault.Time.To;

    private static void Row(string during, List<(PlacedCall Call, bool CallerWasHit)> calls)
    {
        List<(double Time, bool CallerWasHit)> rang = [.. calls.Where(one => one.Call.RangAt is not null).Select(one => ((double)(one.Call.RangAt!.Value - one.Call.PlacedAt), one.CallerWasHit))];
        List<double> all = rang.ConvertAll(one => one.Time);
        Table.Row(
            during, $"{calls.Count:N0}", $"{all.Percentile(50):N0}", $"{all.Percentile(99):N0}", $"{all.Percentile(100):N0}",
            $"{rang.Where(one => !one.CallerWasHit).Select(one => one.Time).Percentile(100):N0}");
    }
}
