using System.Buffers;
using System.Net.Security;
using EdgeTier.Sip.Sockets.Connections;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>SIP straight over TLS.</summary>
internal sealed class TlsLayer(SslStream stream) : Layer
{
    public override async Task<CloseReason> ReadAllAsync(Connection connection)
    {
        while (true)
        {
            _ = await stream.ReadAsync(Memory<byte>.Empty).ConfigureAwait(false);
            byte[] chunk = ArrayPool<byte>.Shared.Rent(ChunkLength);
            int length = await stream.ReadAsync(chunk).ConfigureAwait(false);
            connection.OnBytes(chunk.AsSpan(0, length));
            ArrayPool<byte>.Shared.Return(chunk);
            if (length == 0) return CloseReason.Peer;
        }
    }

    public override void Write(ReadOnlyMemory<byte> message) => Complete(stream.WriteAsync(message));

    public override void SayGoodbye() => Complete(new ValueTask(stream.ShutdownAsync()));

    public override void Dispose() => stream.Dispose();
}
