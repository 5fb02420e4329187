namespace EdgeTier.Sip.Transactions;

/// <summary>RFC 3261 appendix A, in milliseconds.</summary>
public static class SipTimers
{
    public const int T1 = 500;
    public const int T2 = 4_000;
    public const int T4 = 5_000;

    /// <summary>Timers B, D, F, H and J, and RFC 6026's L and M.</summary>
    public const int Timeout = 64 * T1;

    /// <summary>RFC 3261 §16.6 step 11: more than three minutes.</summary>
    public const int C = 181_000;
}
