namespace EdgeTier.Sip.Transports;

/// <summary>What a network tells the protocol. Every call is made on the loop.</summary>
public interface IFlowHandler
{
    /// <summary>A connection was accepted and finished its handshakes. Not called for UDP, or for one that we opened.</summary>
    void OnOpened(Flow flow);

    /// <summary>The bytes are valid only during the call. The handler answers pings and STUN.</summary>
    void OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes);

    /// <summary>Once for each connection, accepted or opened. For UDP, on each ICMP error and each <see cref="Flow.Close"/>.</summary>
    void OnClosed(Flow flow, CloseReason reason);
}
