using System.Runtime.CompilerServices;

namespace EdgeTier.Sip;

/// <summary>A counter for each member of an enum. Written on the loop, and read from anywhere.</summary>
public sealed class Tally<T>
    where T : unmanaged, Enum
{
    private readonly long[] _counts = new long[Enum.GetValues<T>().Max(Index) + 1];

    public long this[T key] => Volatile.Read(ref _counts[Index(key)]);

    public long Total => _counts.Sum();

    public void Add(T key, long amount = 1) => _counts[Index(key)] += amount;

    private static int Index(T key) => Unsafe.SizeOf<T>() == 1 ? Unsafe.As<T, byte>(ref key) : Unsafe.As<T, int>(ref key);
}
