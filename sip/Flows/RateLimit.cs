using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Flows;

/// <summary>
/// A rate limit for each source address, in constant memory: sources hash into a fixed table of leaky buckets, so a
/// flood of forged addresses grows nothing. The framework's limiters allocate for each key and read the real clock.
/// </summary>
public sealed class RateLimit
{
    private const int Buckets = 1 << 16;

    private readonly SipLoop _loop;
    private readonly double _interval;
    private readonly double _tolerance;

    /// <summary>When each bucket will have drained.</summary>
    private readonly double[] _emptyAt;

    /// <param name="loop">The clock.</param>
    /// <param name="perSecond">The lasting rate. 0 lifts the limit.</param>
    /// <param name="burst">How many may come at once.</param>
    public RateLimit(SipLoop loop, double perSecond, int burst)
    {
        _loop = loop;
        _interval = perSecond > 0 ? 1000 / perSecond : 0;
        _tolerance = _interval * (burst - 1);
        _emptyAt = new double[perSecond > 0 ? Buckets : 1];
    }

    /// <param name="source">The port does not count.</param>
    /// <param name="kind">Gives one source several buckets.</param>
    public bool HasRoom(Endpoint source, int kind) => _interval == 0 || BucketOf(source, kind) - _loop.Now <= _tolerance;

    public bool TryTake(Endpoint source, int kind)
    {
        if (!HasRoom(source, kind)) return false;
        if (_interval == 0) return true;
        ref double emptyAt = ref BucketOf(source, kind);
        emptyAt = Math.Max(emptyAt, _loop.Now) + _interval;
        return true;
    }

    private ref double BucketOf(Endpoint address, int kind)
    {
        Endpoint source = address.Source;
        return ref _emptyAt[HashCode.Combine(source.High >> 32, (uint)source.High, source.Low, kind) & (Buckets - 1)];
    }
}
