using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Framing;

/// <summary>Tells what a piece of input is, on the transports that keep message boundaries themselves.</summary>
internal static class Frames
{
    /// <summary>The longest message, head and body together.</summary>
    public const int MaxLength = 64 * 1024;

    public static ReadOnlySpan<byte> Ping => "\r\n\r\n"u8;

    public static ReadOnlySpan<byte> Pong => "\r\n"u8;

    private static ReadOnlySpan<byte> Blanks => "\r\n\t \0"u8;

    /// <summary>Also takes off the blanks that come before a message (RFC 3261 §7.5).</summary>
    public static FrameKind OfDatagram(ref ReadOnlySpan<byte> bytes)
    {
        if (StunMessage.IsStun(bytes)) return FrameKind.Stun;
        int start = bytes.IndexOfAnyExcept(Blanks);
        if (start < 0) return FrameKind.Ping;
        bytes = bytes[start..];
        return FrameKind.Message;
    }

    /// <summary>RFC 7118 §6 lets the CRLF keep-alive travel as a WebSocket message. Null for blanks that mean nothing.</summary>
    /// <param name="bytes">One whole WebSocket message.</param>
    /// <param name="opened">Whether this end opened the connection.</param>
    public static FrameKind? OfWebSocketMessage(ref ReadOnlySpan<byte> bytes, bool opened)
    {
        FrameKind kind = OfDatagram(ref bytes);
        if (kind != FrameKind.Ping) return kind;
        return bytes.Count((byte)'\n') switch
        {
            > 1 => FrameKind.Ping,
            1 when opened => FrameKind.Pong,
            _ => null,
        };
    }
}
