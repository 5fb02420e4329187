using System.Diagnostics;

namespace EdgeTier.Tests.Load.Generation;

/// <summary>How the jobs ended that ended in one stretch of time.</summary>
internal sealed class Score
{
    private readonly long _from = Stopwatch.GetTimestamp();

    /// <summary>Milliseconds, for each that completed.</summary>
    public List<double> Times { get; } = [];

    public Dictionary<string, int> Failures { get; } = [];

    public int Completed => Times.Count;

    public int Failed => Failures.Values.Sum();

    /// <summary>From its start to the last job that ended.</summary>
    public double Seconds { get; private set; }

    public double Rate => Completed / Seconds;

    public static string FailuresOf(params IEnumerable<Score> scores) =>
        scores.SelectMany(score => score.Failures).GroupBy(failure => failure.Key, failure => failure.Value).ToList() is { Count: > 0 } kinds
            ? string.Join(", ", kinds.Select(kind => $"{kind.Sum():N0} ({kind.Key})"))
            : "0";

    public void Add(TimeSpan took, string? failure)
    {
        Seconds = Stopwatch.GetElapsedTime(_from).TotalSeconds;
        if (failure is null) Times.Add(took.TotalMilliseconds);
        else Failures[failure] = Failures.GetValueOrDefault(failure) + 1;
    }
}
