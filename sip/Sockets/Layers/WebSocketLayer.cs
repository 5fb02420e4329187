using System.Buffers;
using System.Net.WebSockets;
using System.Text.Unicode;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Sockets.Connections;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>RFC 7118 §4.2: one SIP message in each WebSocket message.</summary>
internal sealed class WebSocketLayer(Stream stream, bool isServer) : Layer
{
    // SIP has keep-alives of its own, so there is no timer for each connection.
    private readonly WebSocket _socket = WebSocket.CreateFromStream(stream, isServer, "sip", Timeout.InfiniteTimeSpan);
    private ByteQueue _message;

    public bool IsMidMessage { get; private set; }

    public override async Task<CloseReason> ReadAllAsync(Connection connection)
    {
        while (true)
        {
            ValueWebSocketReceiveResult part = await _socket.ReceiveAsync(Memory<byte>.Empty, CancellationToken.None).ConfigureAwait(false);
            IsMidMessage = true;
            while (!part.EndOfMessage)
            {
                byte[] chunk = ArrayPool<byte>.Shared.Rent(ChunkLength);
                part = await _socket.ReceiveAsync(chunk.AsMemory(), CancellationToken.None).ConfigureAwait(false);
                int fits = Math.Min(part.Count, Frames.MaxLength - _message.Length);
                _message.Append(chunk.AsSpan(0, fits));
                ArrayPool<byte>.Shared.Return(chunk);
                if (fits == part.Count) continue;

                connection.OnFrame(FrameKind.TooLarge, _message.Span);
                return CloseReason.Malformed;
            }

            if (part.MessageType == WebSocketMessageType.Close) return CloseReason.Peer;
            ReadOnlySpan<byte> bytes = _message.Span;
            if (Frames.OfWebSocketMessage(ref bytes, opened: !isServer) is { } kind) connection.OnFrame(kind, bytes);
            _message.Clear();
            IsMidMessage = false;
        }
    }

    // A text frame that is not UTF-8 would make the peer drop the connection (RFC 6455 §8.1).
    public override void Write(ReadOnlyMemory<byte> message) => Complete(_socket.SendAsync(
        message, Utf8.IsValid(message.Span) ? WebSocketMessageType.Text : WebSocketMessageType.Binary, endOfMessage: true, CancellationToken.None));

    // As a client that answers the server's Close, .NET then waits for the server to hang up. That needs no watching.
    public override void SayGoodbye() => _ = _socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, CancellationToken.None)
        .ContinueWith(static closing => closing.Exception, CancellationToken.None, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);

    public override void Dispose()
    {
        _socket.Dispose();
        _message.Clear();
    }
}
