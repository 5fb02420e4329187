using System.Net.WebSockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using EdgeTier.Sip.Sockets.Connections;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>What lies between SIP and a <see cref="Wire"/> once the handshakes are done. Used under the connection's lock.</summary>
internal abstract class Layer : IDisposable
{
    protected const int ChunkLength = 4096;

    /// <summary>Whether this is how .NET reports a peer that left or spoke nonsense, rather than a fault of ours.</summary>
    public static bool IsPeerFault(Exception fault) =>
        fault is IOException or InvalidDataException or AuthenticationException or CryptographicException
            or WebSocketException or ObjectDisposedException or OperationCanceledException;

    /// <summary>Hands the connection its input until that ends, holding no buffer while it waits.</summary>
    public abstract Task<CloseReason> ReadAllAsync(Connection connection);

    public abstract void Write(ReadOnlyMemory<byte> message);

    public abstract void SayGoodbye();

    public abstract void Dispose();

    /// <summary>A wire never makes a write wait, so only a peer that starts a new handshake can.</summary>
    protected static void Complete(ValueTask write)
    {
        if (write.IsCompleted) write.GetAwaiter().GetResult();
        else throw new IOException("The peer held up a write.");
    }
}
