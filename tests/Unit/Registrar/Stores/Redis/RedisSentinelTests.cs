using EdgeTier.Registrar.Bindings;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisSentinelTests
{
    [Fact]
    public async Task A_failover_keeps_every_binding_that_a_replica_confirmed()
    {
        await using RedisServer primary = new(), replica = new(), sentinel = new(), deadSentinel = new();
        await primary.StartAsync();
        await replica.StartAsync($"replicaof {primary.Host} {RedisServer.Port}");
        await Eventually.HoldsAsync(async () => (await primary.CliAsync("INFO", "replication")).Contains("state=online"));
        await sentinel.StartSentinelAsync(
            $"sentinel monitor main {primary.Host} {RedisServer.Port} 1",
            "sentinel down-after-milliseconds main 60000",
            "sentinel failover-timeout main 5000",
            "requirepass watch");
        string url = $"redis+sentinel://{deadSentinel.Address},{sentinel.Address}/main?sentinel-password=watch";
        await using IBindingStore careful = await Patient.StoreAsync($"{url}&wait=1", Clock());
        await using IBindingStore plain = await Patient.StoreAsync(url, Clock());
        await Task.WhenAll(Enumerable.Range(0, 200).Select(i => careful.SetAsync($"{i}@example.com", Full)));
        await Eventually.HoldsAsync(async () => (await sentinel.CliAsync("-a", "watch", "SENTINEL", "REPLICAS", "main")).Contains("master-link-status\nok"));

        // Shortened only now, so that a loaded machine cannot start the failover early.
        await primary.KillAsync();
        await sentinel.CliAsync("-a", "watch", "SENTINEL", "SET", "main", "down-after-milliseconds", "2000");

        await Eventually.HoldsAsync(async () => (await plain.SetAsync(Alice, Full)).Length == 1);
        await Eventually.HoldsAsync(async () => await careful.CountAsync() == 201);
        await sentinel.KillAsync();
        Assert.Single(await plain.SetAsync(Bob, Full));
    }

    [Fact]
    public async Task With_wait_nothing_is_acknowledged_that_no_replica_has()
    {
        await using RedisServer primary = new(), replica = new();
        await primary.StartAsync();
        await using IBindingStore store = await Patient.StoreAsync($"{primary.Url}?wait=1", Clock(), seconds: 4);

        await Assert.ThrowsAsync<StoreException>(() => store.SetAsync(Alice, Full));
        await Assert.ThrowsAsync<StoreException>(() => store.UpdateAsync(Alice, bindings => bindings).AsTask());

        await replica.StartAsync($"replicaof {primary.Host} {RedisServer.Port}");
        await Eventually.HoldsAsync(async () => (await store.SetAsync(Alice, Full)).Length == 1);
        Assert.Equal("2", await replica.CliAsync("DBSIZE"));
    }
}
