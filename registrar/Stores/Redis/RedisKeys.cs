using System.IO.Hashing;
using System.Text;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>
/// The names of the keys. Users fall into buckets, and a bucket's keys share a hash tag, so that one script can
/// change a user's record and the bucket's index in a cluster too. All of this is part of the stored format.
/// </summary>
internal sealed class RedisKeys(string prefix)
{
    public const int Buckets = 256;

    private readonly RedisKey[] _indexes = [.. Enumerable.Range(0, Buckets).Select(bucket => Key($"{prefix}:{{{bucket}}}:expiry"))];

    /// <summary>A hash of every login.</summary>
    public RedisKey Users { get; } = Key($"{prefix}:{{users}}");

    /// <summary>The name of the replica that reports the store's totals. It lapses within seconds.</summary>
    public RedisKey Leader { get; } = Key($"{prefix}:{{leader}}");

    public static int BucketOf(string aor) => (int)(XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(aor)) % Buckets);

    public RedisKey Record(int bucket, string aor) => $"{prefix}:{{{bucket}}}:aor:{aor}";

    /// <summary>
    /// A sorted set with a member <c>N:aor</c> for each binding, scored by its expiry. A user's longest-lived
    /// binding is number 1.
    /// </summary>
    public RedisKey Index(int bucket) => _indexes[bucket];

    public RedisKey NewImport() => $"{prefix}:{{users}}:import:{Guid.NewGuid():N}";

    private static RedisKey Key(string name) => Encoding.UTF8.GetBytes(name);
}
