namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>The owner of a socket that the <see cref="Reactor"/> watches.</summary>
internal interface IPollable
{
    /// <summary>Does one bounded piece of work. It is called again for as long as the socket stays ready.</summary>
    void OnReady(Readiness ready);
}
