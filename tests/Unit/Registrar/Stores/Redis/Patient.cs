using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Redis;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

/// <summary>Connections with a long timeout, for the tests that are not about it and must pass on a loaded machine.</summary>
internal static class Patient
{
    public static async Task<RedisConnection> ConnectAsync(string url, int seconds = 60)
    {
        RedisUrl parsed = RedisUrl.Parse(url);
        parsed.Timeout = TimeSpan.FromSeconds(seconds);
        RedisConnection redis = await RedisConnection.OpenAsync(parsed, NullLogger.Instance);
        await Eventually.HoldsAsync(() => redis.IsAvailable);
        return redis;
    }

    public static async Task<IBindingStore> StoreAsync(string url, TimeProvider time, int seconds = 60) =>
        new RedisStore(await ConnectAsync(url, seconds), time);
}
