using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Users;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>
/// The hash of logins: a field <c>format</c>, and for each user a field <c>username@domain</c> that holds
/// <c>password:TEXT</c> or <c>ha1:HEX</c>. The domain is empty for a user of every domain.
/// </summary>
internal sealed class RedisUserHash(RedisConnection redis)
{
    private const string Version = "1";
    private const string Format = "format", Password = "password:", Ha1 = "ha1:";
    private const int ImportChunk = 500;

    // An abandoned import expires by itself.
    private const string Stage = $"""
        redis.call('HSET', KEYS[1], '{Format}', '{Version}', unpack(ARGV))
        redis.call('EXPIRE', KEYS[1], 600)
        return 0
        """;

    private const string Publish = $"""
        local users, staged = KEYS[1], KEYS[2]
        if (redis.call('HGET', users, '{Format}') or '{Version}') ~= '{Version}' then return 'newer' end
        if redis.call('HLEN', staged) ~= ARGV[1] + 1 then return 'incomplete' end
        redis.call('PERSIST', staged)
        if redis.call('EXISTS', users) == 1 then redis.call('RENAME', users, KEYS[3]) end
        redis.call('RENAME', staged, users)
        redis.call('UNLINK', KEYS[3])
        """;

    public Task<User?> FindAsync(string username, string domain) => redis.RunAsync(async (database, _) =>
    {
        RedisValue[] found = await database.HashGetAsync(
            redis.Keys.Users, [Format, Field(username, domain), Field(username, UserTable.EveryDomain)], CommandFlags.DemandMaster).ConfigureAwait(false);

        // A Redis that has lost its data must not tell phones that their logins are wrong: many would stop trying.
        if (found[0].IsNull)
            throw redis.Failure("holds no users. Run: edgetier users import FILE");
        if (found[0] != Version)
            throw Newer();

        return ((string?)found[1] ?? (string?)found[2]) switch
        {
            { } login when login.StartsWith(Password, StringComparison.Ordinal) => new User(login[Password.Length..], null),
            { } login when login.StartsWith(Ha1, StringComparison.Ordinal) => new User(null, login[Ha1.Length..]),
            _ => null,
        };
    });

    /// <summary>Builds the new hash beside the old one, and swaps them in one step once it is whole.</summary>
    public async Task ReplaceAsync(UserTable users, CancellationToken cancellation)
    {
        RedisKey staged = redis.Keys.NewImport();
        foreach (KeyValuePair<(string Username, string Domain), User>[] chunk in users.Users.Chunk(ImportChunk))
        {
            RedisValue[] fields = [.. chunk.SelectMany(user => new RedisValue[]
            {
                Field(user.Key.Username, user.Key.Domain),
                user.Value.Password is { } password ? Password + password : Ha1 + user.Value.Ha1,
            })];
            await redis.RunAsync((database, _) => redis.WriteAsync(database, Stage, [staged], fields)).ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
        }

        // The old hash is moved aside and unlinked, since RENAME would free it while every client waits.
        RedisKey[] keys = [redis.Keys.Users, staged, redis.Keys.NewImport()];
        RedisResult refusal = await redis.RunAsync((database, _) => redis.WriteAsync(database, Publish, keys, [users.Count])).ConfigureAwait(false);
        if (!refusal.IsNull)
            throw (string?)refusal == "newer" ? Newer() : redis.Failure("lost a part of the import, and keeps the old users. Import again.");
    }

    private static string Field(string username, string domain) => $"{username}@{domain}";

    private StoreException Newer() => redis.Failure($"holds users in a format newer than {Version}. Run the newer EdgeTier that imported them.");
}
