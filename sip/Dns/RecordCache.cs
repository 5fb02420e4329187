using DnsClient;
using DnsClient.Protocol;

namespace EdgeTier.Sip.Dns;

/// <summary>
/// Keeps answers for their time to live, and shares one query among all who ask meanwhile. While the servers fail, the
/// last answer stands (RFC 8767), so that losing DNS does not lose the trunks.
/// </summary>
internal sealed class RecordCache(Resolver resolver, TimeProvider time)
{
    /// <summary>There are two generations, and a name that is asked for moves to the young one.</summary>
    private const int GenerationSize = 4096;

    private const int LongestTtl = 3600;
    private const int NegativeTtl = 10;
    private const int FailureTtl = 2;

    private static readonly TimeSpan LongestStale = TimeSpan.FromDays(1);
    private static readonly TimeSpan WaitBeforeStale = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private Dictionary<(string, QueryType), Entry> _young = [];
    private Dictionary<(string, QueryType), Entry> _old = [];

    /// <summary>Never fails: with nothing to go on, there are no records.</summary>
    public Task<DnsResourceRecord[]> GetAsync(string name, QueryType type)
    {
        name = name.TrimEnd('.').ToLowerInvariant();
        lock (_gate)
        {
            Entry entry = Find((name, type));
            if (entry.Query is { IsCompleted: false }) return entry.Answer!;
            if (entry.Query is not null && time.GetElapsedTime(entry.CheckedAt) < entry.Ttl) return Task.FromResult(entry.Records);

            if (entry.AnsweredAt is { } answered && time.GetElapsedTime(answered) > LongestStale) (entry.Records, entry.AnsweredAt) = ([], null);

            // The caller may be on the loop, where no system call belongs.
            entry.Query = Task.Run(() => RefreshAsync(entry, name, type));
            return entry.Answer = AnswerAsync(entry, entry.Query, entry.AnsweredAt is null ? Timeout.InfiniteTimeSpan : WaitBeforeStale);
        }
    }

    private Entry Find((string, QueryType) key)
    {
        if (_young.TryGetValue(key, out Entry? entry)) return entry;
        entry = _old.GetValueOrDefault(key) ?? new Entry();
        if (_young.Count == GenerationSize) (_old, _young) = (_young, []);
        return _young[key] = entry;
    }

    private async Task<DnsResourceRecord[]> AnswerAsync(Entry entry, Task query, TimeSpan patience)
    {
        await query.WaitAsync(patience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_gate) return entry.Records;
    }

    private async Task RefreshAsync(Entry entry, string name, QueryType type)
    {
        DnsResourceRecord[]? records = await resolver.QueryAsync(name, type).ConfigureAwait(false);
        lock (_gate)
        {
            entry.CheckedAt = time.GetTimestamp();
            entry.Ttl = TimeSpan.FromSeconds(records switch
            {
                null => FailureTtl,
                [] => NegativeTtl,
                _ => Math.Clamp(records.Min(record => record.InitialTimeToLive), 1, LongestTtl),
            });
            if (records is not null) (entry.Records, entry.AnsweredAt) = (records, entry.CheckedAt);
        }
    }

    private sealed class Entry
    {
        public DnsResourceRecord[] Records { get; set; } = [];

        public long? AnsweredAt { get; set; }

        public long CheckedAt { get; set; }

        public TimeSpan Ttl { get; set; }

        public Task? Query { get; set; }

        /// <summary>What those who ask during the query get: its records, or the stale ones if it takes too long.</summary>
        public Task<DnsResourceRecord[]>? Answer { get; set; }
    }
}
