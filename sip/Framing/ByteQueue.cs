using System.Buffers;

namespace EdgeTier.Sip.Framing;

/// <summary>Bytes waiting their turn, in a pooled array that is given back the moment none are left. Never copy one.</summary>
internal struct ByteQueue
{
    private const int SmallestArray = 1024;

    private byte[]? _array;
    private int _start;

    public int Length { readonly get; private set; }

    public readonly bool IsEmpty => Length == 0;

    public readonly ReadOnlySpan<byte> Span => _array.AsSpan(_start, Length);

    public readonly ReadOnlyMemory<byte> Memory => _array.AsMemory(_start, Length);

    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty) return;
        if (_array is null || _start + Length + bytes.Length > _array.Length)
        {
            // The pool's sizes double, which keeps a long run of small appends linear.
            byte[] larger = ArrayPool<byte>.Shared.Rent(Math.Max(SmallestArray, Length + bytes.Length));
            Span.CopyTo(larger);
            if (_array is not null) ArrayPool<byte>.Shared.Return(_array);
            _array = larger;
            _start = 0;
        }

        bytes.CopyTo(_array.AsSpan(_start + Length));
        Length += bytes.Length;
    }

    public void Consume(int count)
    {
        _start += count;
        Length -= count;
        if (Length == 0) Clear();
    }

    public void Clear()
    {
        if (_array is not null) ArrayPool<byte>.Shared.Return(_array);
        this = default;
    }
}
