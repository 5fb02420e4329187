namespace EdgeTier.Sip.Sockets.Datagrams;

internal enum SendFailure
{
    /// <summary>The send buffer is full.</summary>
    Full,

    /// <summary>No route leads from our address to the peer's.</summary>
    NoRoute,

    Other,
}
