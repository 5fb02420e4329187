namespace EdgeTier.Tests.Load.Bench;

internal static class Parts
{
    public static readonly (string Name, Func<Plan, Task> RunAsync)[] All =
    [
        ("speed", Speeds.BesideKamailioAsync),
        ("turns", Speeds.InTurnsWithKamailioAsync),
        ("sipp", SippCheck.RunAsync),
        ("memory", FlowMemory.RunAsync),
        ("overload", Overload.RunAsync),
        ("stores", Speeds.OfStoresAsync),
        ("cores", Speeds.OnTwoCoresAsync),
        ("flows", Speeds.OfFlowUpkeepAsync),
        ("idle", Idle.RunAsync),
        ("scale", Scale.RunAsync),
        ("churn", Churn.RunAsync),
    ];

    public static async Task RunAsync(string[] names, Plan plan)
    {
        Isolation.Require();
        foreach ((_, Func<Plan, Task> runAsync) in All.Where(part => names.Length == 0 || names.Contains(part.Name))) await runAsync(plan);
    }
}
