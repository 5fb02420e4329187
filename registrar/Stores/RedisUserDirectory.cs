using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Redis;
using EdgeTier.Registrar.Users;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgeTier.Registrar.Stores;

/// <summary>Users that live in Redis. An answer is reused for five seconds, which spans a challenge and its response.</summary>
public sealed class RedisUserDirectory : IUserDirectory, IAsyncDisposable
{
    private static readonly TimeSpan CacheLifetime = TimeSpan.FromSeconds(5);

    private readonly SlotCache<Lookup> _cache = new();
    private readonly RedisConnection _redis;
    private readonly RedisUserHash _users;
    private readonly TimeProvider _time;

    internal RedisUserDirectory(RedisConnection redis, TimeProvider time) => (_redis, _users, _time) = (redis, new RedisUserHash(redis), time);

    /// <summary>While Redis is down, at the start too, lookups fail with <see cref="StoreException"/>.</summary>
    /// <exception cref="StoreException">The URL is not usable, or Redis refuses the login.</exception>
    public static async Task<RedisUserDirectory> OpenAsync(string url, TimeProvider time, ILogger log) =>
        new(await RedisConnection.OpenAsync(Parse(url), log).ConfigureAwait(false), time);

    /// <summary>Replaces all users in one step. Whatever fails, Redis holds either all the old users or all the new.</summary>
    /// <exception cref="StoreException">The URL is not usable, Redis failed, or there are no users to import.</exception>
    public static async Task ImportAsync(string url, UserTable users, CancellationToken cancellation)
    {
        if (users.Count == 0)
            throw new StoreException("The file has no users, and importing it would remove them all. Add at least one.");

        RedisUrl target = Parse(url);
        target.Timeout = TimeSpan.FromSeconds(30);
        await using RedisConnection redis = await RedisConnection.OpenAsync(target, NullLogger.Instance).ConfigureAwait(false);
        await new RedisUserHash(redis).ReplaceAsync(users, cancellation).ConfigureAwait(false);
    }

    public ValueTask<User?> FindAsync(string username, string domain)
    {
        // No import holds such a name, and the cache keeps only short ones.
        if (username.Length > UsersFileRow.MaxLength || username.Contains('@'))
            return new((User?)null);

        string key = $"{username}@{domain}";
        if (_cache.Find(key) is not { Answer.IsFaulted: false } lookup || _time.GetElapsedTime(lookup.AskedAt) >= CacheLifetime)
            _cache.Put(key, lookup = new Lookup(_time.GetTimestamp(), _users.FindAsync(username, domain)));
        return new(lookup.Answer);
    }

    public ValueTask DisposeAsync() => _redis.DisposeAsync();

    private static RedisUrl Parse(string url) => RedisUrl.HasScheme(url)
        ? RedisUrl.Parse(url)
        : throw new StoreException("Only a Redis store can hold users. Give --store redis://HOST:PORT.");

    private sealed record Lookup(long AskedAt, Task<User?> Answer);
}
