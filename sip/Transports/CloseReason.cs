namespace EdgeTier.Sip.Transports;

public enum CloseReason
{
    /// <summary>The peer closed or reset the connection.</summary>
    Peer,

    /// <summary>The connection could not be made, or ICMP said that nobody listens at a UDP peer's address.</summary>
    Unreachable,

    /// <summary>Keep-alives stopped.</summary>
    KeepAliveTimeout,

    /// <summary>Nothing was registered or said on it for a long time.</summary>
    Idle,

    /// <summary>The peer took too long to finish a message.</summary>
    SlowSender,

    /// <summary>The peer stopped reading, and its queue filled.</summary>
    SlowReader,

    /// <summary>The stream could no longer be cut into messages.</summary>
    Malformed,

    /// <summary>This process is leaving, and wants the peer to reconnect elsewhere.</summary>
    Drain,

    /// <summary>An administrator asked.</summary>
    Kicked,

    /// <summary>This end has no more use for it.</summary>
    Done,
}
