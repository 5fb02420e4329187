namespace EdgeTier.Sip.Transports;

/// <summary>What one piece of a flow's input is.</summary>
public enum FrameKind
{
    /// <summary>Should be a SIP message; nothing but its length has been checked.</summary>
    Message,

    /// <summary>RFC 5626 §4.4.1: a double CRLF. On UDP, any datagram of blanks that phones send to hold a NAT open.</summary>
    Ping,

    /// <summary>A single CRLF, on a connection that we opened.</summary>
    Pong,

    Stun,

    /// <summary>The head of a message that is over the size limit, to be answered 513. The connection closes next.</summary>
    TooLarge,

    /// <summary>The head of a message whose Content-Length is unusable, to be answered 400. The connection closes next.</summary>
    BadLength,
}
