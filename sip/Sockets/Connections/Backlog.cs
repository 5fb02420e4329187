namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>The output that all slow readers together have left with us, so that many cannot do what one may not.</summary>
internal sealed class Backlog
{
    public const int MaxBytes = 64 * 1024 * 1024;

    private long _bytes;

    /// <summary>False if this growth takes the total over the limit. It is counted either way.</summary>
    public bool Add(int change) => change == 0 || Interlocked.Add(ref _bytes, change) <= MaxBytes || change < 0;
}
