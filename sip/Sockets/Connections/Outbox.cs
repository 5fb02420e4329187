using System.Buffers.Binary;
using System.Net.Sockets;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Sockets.Layers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>A connection's output: messages that wait for its layer, then bytes that wait for its socket. Never copy one.</summary>
internal struct Outbox
{
    public const int MaxBytes = 1024 * 1024;

    private ByteQueue _messages;
    private ByteQueue _bytes;
    private int _backlog;

    public readonly int Length => _messages.Length + _bytes.Length;

    public readonly bool HasBytes => !_bytes.IsEmpty;

    public void AddMessage(ReadOnlySpan<byte> message, Transport transport)
    {
        if (transport is Transport.Ws or Transport.Wss)
        {
            Span<byte> length = stackalloc byte[sizeof(int)];
            BinaryPrimitives.WriteInt32LittleEndian(length, message.Length);
            _messages.Append(length);
        }

        if (transport == Transport.Tcp) _bytes.Append(message);
        else _messages.Append(message);
    }

    public void AddBytes(ReadOnlySpan<byte> bytes) => _bytes.Append(bytes);

    /// <summary>Passes the messages through the layer, which hands them back to <see cref="AddBytes"/>.</summary>
    public void Encode(Layer layer)
    {
        // RFC 7118 §4.2: one SIP message to a WebSocket message. TLS takes them all in one record.
        while (layer is WebSocketLayer && !_messages.IsEmpty)
        {
            int length = BinaryPrimitives.ReadInt32LittleEndian(_messages.Span);
            layer.Write(_messages.Memory.Slice(sizeof(int), length));
            _messages.Consume(sizeof(int) + length);
        }

        if (!_messages.IsEmpty) layer.Write(_messages.Memory);
        _messages.Clear();
    }

    /// <summary>Gives the socket as much as it takes. False if the connection is dead.</summary>
    public bool TryWrite(Socket socket)
    {
        if (_bytes.IsEmpty) return true;
        _bytes.Consume(socket.Send(_bytes.Span, SocketFlags.None, out SocketError error));
        return error is SocketError.Success or SocketError.WouldBlock;
    }

    /// <summary>Whether what is left fits, both here and among all connections.</summary>
    public bool Fits(Backlog all)
    {
        int change = _bytes.Length - _backlog;
        _backlog = _bytes.Length;
        return all.Add(change) && Length <= MaxBytes;
    }

    public void Clear(Backlog all)
    {
        _messages.Clear();
        _bytes.Clear();
        Fits(all);
    }
}
