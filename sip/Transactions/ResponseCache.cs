using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Sip.Transactions;

/// <summary>
/// All that is left of a completed non-INVITE server transaction (RFC 3261 §17.2.2): its response, until timer J.
/// There are 32 seconds' worth of these, so they are packed into blocks that the garbage collector need not look into.
/// </summary>
internal sealed class ResponseCache(SipLoop loop) : Timed
{
    private const int BlockSize = 128 * 1024;

    /// <summary>256 MiB. Past that the oldest go early, and a very late retransmission counts as a new request.</summary>
    private const int MaxBlocks = 2048;

    private static readonly int EntrySize = Unsafe.SizeOf<Entry>();

    private readonly Dictionary<UInt128, (int Block, int Offset)> _index = [];
    private readonly Block?[] _ring = new Block?[MaxBlocks];
    private byte[]? _spare;
    private int _oldest;
    private int _blocks;

    public int Count => _index.Count;

    public void Add(UInt128 key, ReadOnlySpan<byte> response)
    {
        int size = EntrySize + response.Length;
        if (size > BlockSize) return;
        int newest = (_oldest + _blocks + MaxBlocks - 1) % MaxBlocks;
        if (_ring[newest] is not { } block || block.Used + size > BlockSize)
        {
            if (_blocks == MaxBlocks) DropOldest();
            newest = (_oldest + _blocks++) % MaxBlocks;
            _ring[newest] = block = new Block(_spare ?? GC.AllocateUninitializedArray<byte>(BlockSize));
            _spare = null;
        }

        block.ExpiresAt = loop.Now + SipTimers.Timeout;
        MemoryMarshal.Write(block.Bytes.AsSpan(block.Used), new Entry(key, block.ExpiresAt, response.Length));
        response.CopyTo(block.Bytes.AsSpan(block.Used + EntrySize));
        _index[key] = (newest, block.Used);
        block.Used += size;
        if (!IsScheduled) loop.Schedule(this, SipTimers.Timeout);
    }

    public ReadOnlySpan<byte> Find(UInt128 key)
    {
        if (!_index.TryGetValue(key, out (int Block, int Offset) place)) return default;
        ReadOnlySpan<byte> bytes = _ring[place.Block]!.Bytes.AsSpan(place.Offset);
        Entry entry = MemoryMarshal.Read<Entry>(bytes);
        return entry.ExpiresAt > loop.Now ? bytes.Slice(EntrySize, entry.Length) : default;
    }

    protected internal override void OnDue()
    {
        while (_ring[_oldest]?.ExpiresAt <= loop.Now) DropOldest();
        if (_ring[_oldest] is { } next) loop.Schedule(this, next.ExpiresAt - loop.Now);
        else _index.TrimExcess();
    }

    private void DropOldest()
    {
        Block block = _ring[_oldest]!;
        for (int offset = 0; offset < block.Used;)
        {
            Entry entry = MemoryMarshal.Read<Entry>(block.Bytes.AsSpan(offset));
            if (_index.Remove(entry.Key, out (int, int) place) && place != (_oldest, offset)) _index[entry.Key] = place;
            offset += EntrySize + entry.Length;
        }

        _spare = block.Bytes;
        _ring[_oldest] = null;
        _oldest = (_oldest + 1) % MaxBlocks;
        _blocks--;
    }

    private readonly record struct Entry(UInt128 Key, long ExpiresAt, int Length);

    private sealed class Block(byte[] bytes)
    {
        public byte[] Bytes => bytes;

        public int Used { get; set; }

        public long ExpiresAt { get; set; }
    }
}
