namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>Something with a time limit running, which few sockets have at any moment.</summary>
internal interface IExpiring
{
    /// <summary>Acts on a limit that has passed, and says whether one is still running.</summary>
    bool CheckTime(long now);
}
