using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>One sample of a closed loop: how its jobs ended, and the CPU seconds of each side.</summary>
internal sealed record Speed(Score Score, double TierCpu, double LoadCpu)
{
    public static readonly string[] Columns = ["A second", "p99, ms", "Failures", "CPU for each, µs", "Tier's CPU", "Generator's CPU"];

    /// <summary>Of all samples.</summary>
    public string Failures { get; private init; } = "";

    public string[] Cells =>
    [
        $"{Score.Rate:N0}", $"{Score.Times.Percentile(99):N1}", Failures,
        $"{TierCpu * 1e6 / Score.Completed:N1}", $"{TierCpu * 100 / Score.Seconds:N0}%", $"{LoadCpu * 100 / Score.Seconds:N0}%",
    ];

    /// <summary>Warms up, and gives the sample with the median rate. Failures count from the end of the warming to the end of the last job.</summary>
    public static async Task<Speed> MeasureAsync(Stand stand, Generator phones, Plan plan, Work work)
    {
        await work.PrepareAsync(phones);
        using var stop = new CancellationTokenSource();
        Task running = phones.LoopAsync(Plan.Phones, number => work.JobOf(phones, number), stop: stop.Token);
        await Task.Delay(plan.Warming);
        phones.TakeScore();
        List<Speed> samples = [];
        while (samples.Count < Plan.Samples)
        {
            (double tier, double load) = (stand.CpuSeconds, Usage.CpuSeconds(Environment.ProcessId));
            await Task.Delay(plan.Sample);
            samples.Add(new Speed(phones.TakeScore(), stand.CpuSeconds - tier, Usage.CpuSeconds(Environment.ProcessId) - load));
        }

        await stop.CancelAsync();
        await running;
        string failures = Score.FailuresOf([.. samples.Select(sample => sample.Score), phones.TakeScore()]);
        return samples.OrderBy(sample => sample.Score.Rate).ElementAt(Plan.Samples / 2) with { Failures = failures };
    }
}
