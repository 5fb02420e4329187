using EdgeTier.Registrar.Bindings;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisClusterFailoverTests(RedisCluster cluster) : IClassFixture<RedisCluster>
{
    [Fact]
    public async Task Users_spread_over_the_shards_and_follow_a_replica_that_takes_over()
    {
        RedisServer doomed = cluster.Nodes[0];
        string id = await doomed.CliAsync("CLUSTER", "MYID");
        await using var replica = new RedisServer();
        await replica.StartAsync(RedisCluster.Configuration);
        foreach (RedisServer node in cluster.Nodes)
            await replica.CliAsync("CLUSTER", "MEET", node.Host, $"{RedisServer.Port}");
        await Eventually.HoldsAsync(async () => await replica.CliAsync("CLUSTER", "REPLICATE", id) == "OK");
        await Eventually.HoldsAsync(async () => (await doomed.CliAsync("INFO", "replication")).Contains("state=online"));
        await using IBindingStore store = await Patient.StoreAsync(cluster.Url, Clock());
        await using IBindingStore careful = await Patient.StoreAsync($"{cluster.Url}?wait=1", Clock());

        string[] users = [.. Enumerable.Range(0, 100).Select(i => $"{i}@example.com")];
        await Task.WhenAll(users.Select(aor => store.SetAsync(aor, Full)));
        foreach (RedisServer node in cluster.Nodes)
            Assert.NotEqual("0", await node.CliAsync("DBSIZE"));

        // Only the doomed shard has a replica, so this is acknowledged only if WAIT goes to the right node.
        await careful.SetAsync((await doomed.CliAsync("KEYS", "*:aor:*")).Split(':')[^1], Full);

        await doomed.KillAsync();
        await replica.CliAsync("CLUSTER", "FAILOVER", "TAKEOVER");
        await Eventually.HoldsAsync(async () => await store.CountAsync() == users.Length);
        await Eventually.HoldsAsync(async () => (await Task.WhenAll(users.Select(aor => store.SetAsync(aor, Full, Device(1))))).Length > 0);
        await Eventually.HoldsAsync(async () => await store.CountAsync() == 2 * users.Length);
    }
}
