using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip;

/// <summary>One end of RFC 5626's keep-alives: the server that answers them, or the client that sends them.</summary>
public interface IFlowKeeper
{
    void OnOpened(Flow flow);

    /// <summary>Anything at all arrived. Pings, pongs and STUN go no further than here.</summary>
    void OnHeard(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes);

    void OnClosed(Flow flow, CloseReason reason);
}
