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

    /// <summary>Makes this thread's numbers repeatable, so that a simulation can be replayed from its seed.</summary>
    [field: ThreadStatic]
    internal static Random? Repeatable { get; set; }

    /// <summary>For spreading times. Both ends are included.</summary>
    public static long Between(long least, long most) => least + (long)(Next() % (ulong)(most - least + 1));

    /// <summary>For a hash that lasts as long as the process. It takes nothing from a simulation's numbers.</summary>
    internal static long NewSeed() => BitConverter.ToInt64(RandomNumberGenerator.GetBytes(sizeof(long)));

    public static ulong Next()
    {
        if (Repeatable is { } seeded) return (ulong)seeded.NextInt64(long.MinValue, long.MaxValue);
        _pool ??= new ulong[256];
        if (_left == 0)
        {
            RandomNumberGenerator.Fill(MemoryMarshal.AsBytes(_pool.AsSpan()));
            _left = _pool.Length;
        }

        return _pool[--_left];
    }
}
