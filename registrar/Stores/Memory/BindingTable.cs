using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Text;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Records;

namespace EdgeTier.Registrar.Stores.Memory;

/// <summary>
/// Bindings in memory, as one array of bytes for each user: nothing in it for the collector to trace. No operation
/// locks more than one shard, so growth, expiry and scans never pause the whole table.
/// </summary>
internal sealed class BindingTable : IDisposable
{
    public const int DefaultLimit = 10_000_000;

    private const int ShardCount = 1024;
    private const int MaxStackAor = 256;
    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(1);

    private readonly BindingShard[] _shards = new BindingShard[ShardCount];
    private readonly TimeProvider _time;
    private readonly ITimer _sweeper;

    public BindingTable(TimeProvider time)
    {
        _time = time;
        for (int i = 0; i < _shards.Length; i++)
            _shards[i] = new BindingShard(Totals);
        _sweeper = time.CreateTimer(_ => RemoveExpired(), null, SweepInterval, SweepInterval);
    }

    public int Limit { get; set; } = DefaultLimit;

    public BindingTotals Totals { get; } = new();

    public long Now => _time.GetUtcNow().ToUnixTimeMilliseconds();

    public BindingShard ShardOf(ReadOnlySpan<byte> aor) => _shards[AorComparer.Instance.GetHashCode(aor) & (ShardCount - 1)];

    public ImmutableArray<Binding> Read(string aor)
    {
        ReadOnlySpan<byte> key = Encode(aor, stackalloc byte[MaxStackAor]);
        return ShardOf(key).Read(key, Now);
    }

    public ImmutableArray<Binding> Update(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change)
    {
        ReadOnlySpan<byte> key = Encode(aor, stackalloc byte[MaxStackAor]);
        BindingShard shard = ShardOf(key);
        long now = Now;
        lock (shard.Gate)
        {
            ImmutableArray<Binding> current = shard.Read(key, now);
            ImmutableArray<Binding> next = BindingRecord.Unexpired(change(current), now);
            if (next != current)
            {
                EnsureRoom(next.Length - current.Length);
                shard.Put(aor, next);
            }

            return next;
        }
    }

    /// <summary>A full table still takes refreshes and removals.</summary>
    public void EnsureRoom(int added)
    {
        if (added > 0 && Totals.Bindings + added > Limit)
            throw new StoreException($"The store is full at {Limit} bindings. Use a Redis store for more.");
    }

    public async IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync(
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        foreach (BindingShard shard in _shards)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (KeyValuePair<string, ImmutableArray<Binding>> user in shard.ReadAll(Now))
                yield return user;
        }
    }

    public void RemoveExpired()
    {
        long now = Now;
        foreach (BindingShard shard in _shards)
            shard.RemoveExpired(now);
    }

    public void Dispose() => _sweeper.Dispose();

    private static ReadOnlySpan<byte> Encode(string aor, Span<byte> buffer) =>
        Encoding.UTF8.TryGetBytes(aor, buffer, out int length) ? buffer[..length] : Encoding.UTF8.GetBytes(aor);
}
