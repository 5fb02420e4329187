using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace EdgeTier.Sip.Messages;

/// <summary>Unguessable numbers for branches, tags and nonces, drawn in bulk because each draw is a call into OpenSSL.</summary>
public static class Entropy
{
    [ThreadStatic]
    private static ulong[]? _pool;

    [ThreadStatic]
    private static int _left;

    public static ulong Next()
    {
        _pool ??= new ulong[256];
        if (_left == 0)
        {
            RandomNumberGenerator.Fill(MemoryMarshal.AsBytes(_pool.AsSpan()));
            _left = _pool.Length;
        }

        return _pool[--_left];
    }
}
