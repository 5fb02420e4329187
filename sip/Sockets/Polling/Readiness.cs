namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>The values are epoll's.</summary>
[Flags]
internal enum Readiness
{
    None = 0,
    Read = 0x1,
    Write = 0x4,

    /// <summary>Reported without being asked for.</summary>
    Error = 0x8,
}
