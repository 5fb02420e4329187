using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Records;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>
/// Bindings that replicas share. An update is a compare-and-swap against a guess: the record that this replica last
/// saw, or none. A right guess takes one round trip, and a wrong one comes back with the record for a second.
/// </summary>
internal sealed class RedisStore(RedisConnection redis, TimeProvider time) : IBindingStore
{
    private const int MaxGuessSize = 2048;
    private const int ScanPage = 250;
    private const string FirstBinding = "1:";

    private const string Swap = """
        local record, index = KEYS[1], KEYS[2]
        local expected, replacement, aor, now, lifetime, replaced = unpack(ARGV, 1, 6)
        local count = #ARGV - 6

        local current = redis.call('GET', record) or ''
        if current ~= expected then return current end

        if count == 0 then redis.call('DEL', record) else redis.call('SET', record, replacement, 'PX', lifetime) end
        for n = 1, count do redis.call('ZADD', index, ARGV[6 + n], n .. ':' .. aor) end
        for n = count + 1, tonumber(replaced) do redis.call('ZREM', index, n .. ':' .. aor) end
        redis.call('ZREMRANGEBYSCORE', index, '-inf', now)
        if count > 0 and redis.call('PTTL', index) < tonumber(lifetime) then redis.call('PEXPIRE', index, lifetime) end
        """;

    private const string Lead = """
        if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
        redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
        return 1
        """;

    private readonly SlotCache<byte[]> _guesses = new();
    private readonly Turns _turns = new();

    public bool IsAvailable => redis.IsAvailable;

    private long Now => time.GetUtcNow().ToUnixTimeMilliseconds();

    public ValueTask<ImmutableArray<Binding>> ReadAsync(string aor) =>
        new(redis.RunAsync(async (database, _) => BindingRecord.Read(await GetAsync(database, aor).ConfigureAwait(false), Now)));

    public ValueTask<ImmutableArray<Binding>> UpdateAsync(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change) =>
        new(redis.RunAsync((database, deadline) => _turns.RunAsync(aor, () => UpdateAsync(database, aor, change, deadline))));

    public async IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync([EnumeratorCancellation] CancellationToken cancellation)
    {
        for (int bucket = 0; bucket < RedisKeys.Buckets; bucket++)
        {
            // ZSCAN may repeat a member.
            HashSet<string> seen = [];
            string cursor = "0";
            do
            {
                cancellation.ThrowIfCancellationRequested();
                (cursor, string[] page) = await redis.RunAsync((database, _) => ScanPageAsync(database, bucket, cursor)).ConfigureAwait(false);
                string[] users = [.. page.Where(seen.Add)];
                ImmutableArray<Binding>[] found = await Task.WhenAll(users.Select(aor => ReadAsync(aor).AsTask())).ConfigureAwait(false);
                foreach ((string aor, ImmutableArray<Binding> bindings) in users.Zip(found).Where(user => !user.Second.IsEmpty))
                    yield return new(aor, bindings);
            }
            while (cursor != "0");
        }
    }

    public ValueTask<long> CountAsync() => new(redis.RunAsync(async (database, _) =>
    {
        long now = Now;
        long[] counts = await Task.WhenAll(Enumerable.Range(0, RedisKeys.Buckets).Select(bucket => database.SortedSetLengthAsync(
            redis.Keys.Index(bucket), now, double.PositiveInfinity, Exclude.Start, CommandFlags.DemandMaster))).ConfigureAwait(false);
        return counts.Sum();
    }));

    public ValueTask<bool> TryLeadAsync(string replica, TimeSpan term) => new(redis.RunAsync(async (database, _) =>
        (bool)await database.ScriptEvaluateAsync(Lead, [redis.Keys.Leader], [replica, (long)term.TotalMilliseconds], CommandFlags.DemandMaster).ConfigureAwait(false)));

    public ValueTask DisposeAsync() => redis.DisposeAsync();

    private async Task<byte[]> GetAsync(IDatabase database, string aor) =>
        (byte[]?)await database.StringGetAsync(redis.Keys.Record(RedisKeys.BucketOf(aor), aor), CommandFlags.DemandMaster).ConfigureAwait(false) ?? [];

    private async Task<ImmutableArray<Binding>> UpdateAsync(
        IDatabase database, string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change, CancellationToken deadline)
    {
        byte[] expected = _guesses.Find(aor) ?? [];
        for (bool guessed = true; ; guessed = false)
        {
            deadline.ThrowIfCancellationRequested();
            long now = Now;
            ImmutableArray<Binding> current = BindingRecord.Read(expected, now);
            ImmutableArray<Binding> next = BindingRecord.Unexpired(change(current), now);

            // With wait=N, what was read may not be on the replicas yet. Writing it again finds out.
            if (next == current && redis.Url.Wait == 0)
            {
                if (!guessed)
                    return current;
                expected = await GetAsync(database, aor).ConfigureAwait(false);
                continue;
            }

            byte[] replacement = new byte[BindingRecord.Measure(next)];
            BindingRecord.Write(next, replacement);
            RedisResult found = await SwapAsync(database, aor, expected, replacement, next, now).ConfigureAwait(false);
            if (found.IsNull)
            {
                _guesses.Put(aor, replacement.Length is > 0 and <= MaxGuessSize ? replacement : null);
                return next;
            }

            expected = (byte[])found!;
        }
    }

    private Task<RedisResult> SwapAsync(IDatabase database, string aor, byte[] expected, byte[] replacement, ImmutableArray<Binding> bindings, long now)
    {
        int bucket = RedisKeys.BucketOf(aor);
        long[] expiries = [.. bindings.Select(binding => binding.ExpiresAt).OrderDescending()];

        // A lifetime and not a time, so that the clock of the Redis server does not matter.
        long lifetime = expiries.Length == 0 ? 0 : expiries[0] - now;
        return redis.WriteAsync(
            database,
            Swap,
            [redis.Keys.Record(bucket, aor), redis.Keys.Index(bucket)],
            [expected, replacement, aor, now, lifetime, BindingRecord.Survey(expected).Count, .. expiries]);
    }

    private async Task<(string Cursor, string[] Users)> ScanPageAsync(IDatabase database, int bucket, string cursor)
    {
        RedisResult page = await database.ExecuteAsync(
            "ZSCAN", [redis.Keys.Index(bucket), cursor, "MATCH", $"{FirstBinding}*", "COUNT", ScanPage], CommandFlags.DemandMaster).ConfigureAwait(false);
        return ((string)page[0]!, [.. ((string[])page[1]!).Chunk(2).Select(memberAndScore => memberAndScore[0][FirstBinding.Length..])]);
    }
}
