namespace EdgeTier.Sip;

/// <summary>A histogram of durations in plain numbers. Written and read on the loop.</summary>
public sealed class Timings
{
    private static readonly int[] UpperBounds = [5, 10, 25, 50, 100, 250, 500, 1_000, 2_000, 3_000, 5_000, 10_000, 20_000];

    private readonly (long Count, long Sum)[] _buckets = new (long, long)[UpperBounds.Length + 1];

    /// <summary>In milliseconds. One more bucket holds whatever is longer.</summary>
    public static IReadOnlyList<int> Bounds => UpperBounds;

    public IReadOnlyList<(long Count, long Sum)> Buckets => _buckets;

    public long Count => _buckets.Sum(bucket => bucket.Count);

    public void Add(long milliseconds)
    {
        int index = 0;
        while (index < UpperBounds.Length && milliseconds > UpperBounds[index]) index++;
        _buckets[index].Count++;
        _buckets[index].Sum += milliseconds;
    }
}
