using DnsClient.Protocol;

namespace EdgeTier.Sip.Dns;

/// <summary>RFC 2782: lowest priority first, and within one, a draw in which each record's chance is its share of the weight.</summary>
internal static class SrvOrder
{
    public static IEnumerable<SrvRecord> Of(IEnumerable<SrvRecord> records, Random random) => Of(records, record => (record.Priority, record.Weight), random);

    // Each record waits an exponential time at the rate of its weight, which orders them as repeated draws would.
    // A weight of 0 keeps the "very small chance" that the RFC gives it.
    public static IEnumerable<T> Of<T>(IEnumerable<T> records, Func<T, (int Priority, int Weight)> rank, Random random) => records
        .OrderBy(record => rank(record).Priority)
        .ThenBy(record => -Math.Log(1 - random.NextDouble()) / Math.Max(rank(record).Weight, 0.001));
}
