using System.Text;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Framing;

public sealed class FramesTests
{
    private const string Stun = "\0\u0001\0\0\u0021\u0012\u00a4\u0042012345678901";

    [Theory]
    [InlineData("", FrameKind.Ping, "")]
    [InlineData("\r\n", FrameKind.Ping, "\r\n")]
    [InlineData("\0\0\0\0", FrameKind.Ping, "\0\0\0\0")]
    [InlineData(Stun, FrameKind.Stun, Stun)]
    [InlineData("\r\nSIP/2.0 200 OK\r\n\r\n", FrameKind.Message, "SIP/2.0 200 OK\r\n\r\n")]
    public void A_datagram_is_classified(string datagram, FrameKind kind, string kept)
    {
        ReadOnlySpan<byte> bytes = Encoding.Latin1.GetBytes(datagram);
        Assert.Equal(kind, Frames.OfDatagram(ref bytes));
        Assert.Equal(kept, Encoding.Latin1.GetString(bytes));
    }

    [Theory]
    [InlineData("\r\n\r\n", false, FrameKind.Ping)]
    [InlineData("\r\n\r\n", true, FrameKind.Ping)]
    [InlineData("\r\n", true, FrameKind.Pong)]
    [InlineData("\r\n", false, null)]
    [InlineData("", true, null)]
    [InlineData("SIP/2.0 200 OK\r\n\r\n", false, FrameKind.Message)]
    public void A_websocket_message_is_classified(string message, bool opened, FrameKind? kind)
    {
        ReadOnlySpan<byte> bytes = Encoding.Latin1.GetBytes(message);
        Assert.Equal(kind, Frames.OfWebSocketMessage(ref bytes, opened));
    }
}
