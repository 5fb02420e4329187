using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>
/// Compares sides that take turns of half a second, so that a machine whose speed drifts slows them all alike. What a
/// side does outside its turns, such as ending transactions, counts toward its CPU.
/// </summary>
internal static class Turns
{
    private static readonly TimeSpan Length = TimeSpan.FromSeconds(0.5);

    public static async Task CompareAsync(string title, Plan plan, Side[] sides, params Work[] works)
    {
        Table.Start(title, ["Work", "On", "A second", "p99, ms", "Failures", "CPU for each, µs", "Ratio", "Ratio by CPU"]);
        foreach (Work work in works.Where(work => plan.Wants(work.Name)))
        {
            List<Player> players = [];
            try
            {
                foreach (Side side in sides) players.Add(new Player(side.Name, await side.StartAsync(work.Transport), work));
                await MeasureAsync(players, work, plan);
            }
            finally
            {
                foreach (Player player in players) await player.DisposeAsync();
            }
        }
    }

    private static async Task MeasureAsync(List<Player> players, Work work, Plan plan)
    {
        foreach (Player player in players) await work.PrepareAsync(player.Phones);
        await PlayAsync(players, plan.Warming);
        Result[] results = await PlayAsync(players, plan.Sample * Plan.Samples);
        foreach ((Player player, Result result) in players.Zip(results))
        {
            Table.Row(
            [
                work.Name, player.Name, $"{result.Rate:N0}", $"{result.Scores.SelectMany(score => score.Times).Percentile(99):N1}", Score.FailuresOf(result.Scores),
                $"{result.CpuForEach * 1e6:N1}", $"{result.Rate / results[0].Rate:N2}", $"{results[0].CpuForEach / result.CpuForEach:N2}",
            ]);
        }
    }

    private static async Task<Result[]> PlayAsync(List<Player> players, TimeSpan each)
    {
        double[] before = [.. players.Select(player => player.CpuSeconds)];
        List<Score>[] scores = [.. players.Select(_ => new List<Score>())];
        for (int round = 0; round < each / Length; round++)
        {
            for (int i = 0; i < players.Count; i++) scores[i].Add(await players[i].TakeTurnAsync());
        }

        return [.. players.Select((player, i) => new Result(scores[i], player.CpuSeconds - before[i]))];
    }

    private sealed record Result(List<Score> Scores, double CpuSeconds)
    {
        public double Rate => Scores.Sum(score => score.Completed) / Scores.Sum(score => score.Seconds);

        public double CpuForEach => CpuSeconds / Scores.Sum(score => score.Completed);
    }

    private sealed class Player(string name, Stand stand, Work work) : IAsyncDisposable
    {
        private int _jobs;

        public string Name => name;

        public Generator Phones { get; } = stand.Phones(work.Transport);

        public double CpuSeconds => stand.CpuSeconds;

        public async Task<Score> TakeTurnAsync()
        {
            using var over = new CancellationTokenSource(Length);
            Phones.TakeScore();
            await Phones.LoopAsync(Plan.Phones, _ => work.JobOf(Phones, _jobs++), stop: over.Token);
            return Phones.TakeScore();
        }

        public async ValueTask DisposeAsync()
        {
            await Phones.DisposeAsync();
            await stand.DisposeAsync();
        }
    }
}
