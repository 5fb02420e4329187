using System.Diagnostics;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>What a linked edge and registrar cost with no phones.</summary>
internal static class Idle
{
    public static async Task RunAsync(Plan plan)
    {
        await using Stand stand = await Stand.EdgeTierAsync("sqlite", users: 100);
        Node[] nodes = [stand.Tier.Registrar, stand.Tier.Edges[0]];
        Dictionary<Node, List<double>> starts = nodes.ToDictionary(node => node, _ => new List<double>());
        foreach (Node node in nodes.SelectMany(node => Enumerable.Repeat(node, Plan.Samples)))
        {
            await node.KillAsync();
            starts[node].Add((await StartAsync(node)).TotalSeconds);
        }

        TimeSpan length = 4 * plan.Sample;
        await Task.Delay(2 * plan.Sample);
        double[] before = [.. nodes.Select(node => Usage.CpuSeconds(node.Process.Id))];
        await Task.Delay(length);
        Table.Start("Start and idle", "Process", "Start to ready, s", "Idle CPU, millicores", "Resident, MiB");
        foreach ((Node node, double cpu) in nodes.Zip(before))
        {
            Table.Row(
                node.Arguments[0], $"{starts[node].Percentile(50):N2}", $"{(Usage.CpuSeconds(node.Process.Id) - cpu) * 1000 / length.TotalSeconds:N0}", $"{Usage.Mebibytes(node.Process.Id):N0}");
        }

        DirectoryInfo folder = Directory.GetParent((File.ResolveLinkTarget(Paths.EdgeTier, true) ?? new FileInfo(Paths.EdgeTier)).FullName)!;
        Console.WriteLine($"\nThe program's files, which the image adds to its base: {folder.EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length) >> 20} MiB.");
    }

    /// <summary>From starting the process until /readyz is 200.</summary>
    public static async Task<TimeSpan> StartAsync(Node node)
    {
        var clock = Stopwatch.StartNew();
        Cores.StartOn(Cores.One, node.Launch);
        await node.ReadyAsync();
        return clock.Elapsed;
    }
}
