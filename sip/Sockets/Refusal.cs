namespace EdgeTier.Sip.Sockets;

/// <summary>Why the network turned something away by itself.</summary>
public enum Refusal
{
    TooManyConnections,

    TooManyFromSource,

    /// <summary>The handshake found no free place, or lost its place to another.</summary>
    TooManyHandshakes,

    HandshakeTimeout,

    BadProxyHeader,

    /// <summary>A TLS listener had no certificate to show.</summary>
    NoCertificate,

    /// <summary>The TLS handshake failed: on a connection that we opened, most often over the peer's certificate.</summary>
    TlsFailed,

    /// <summary>Not a WebSocket handshake, or one without the <c>sip</c> subprotocol.</summary>
    BadWebSocketUpgrade,

    /// <summary>The system had no file descriptor or memory for a new connection.</summary>
    OutOfResources,

    /// <summary>A datagram was too large to send, or found the send buffer full.</summary>
    DatagramDropped,
}
