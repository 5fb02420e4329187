using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using Microsoft.Extensions.Logging.Abstractions;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisOutageTests
{
    [Fact]
    public async Task The_store_fails_fast_while_Redis_is_down_and_heals_each_time()
    {
        await using var server = new RedisServer();
        await using IBindingStore store = await BindingStores.OpenAsync(server.Url, Clock(), NullLogger.Instance);
        for (int outage = 0; outage < 2; outage++)
        {
            await AssertFailsFastAsync(store);
            await server.StartAsync();
            await Eventually.HoldsAsync(async () => (await store.SetAsync(Alice, Full)).Length == 1);
            await server.KillAsync();
        }
    }

    [Fact]
    public async Task Once_a_call_has_found_Redis_gone_the_store_is_unavailable_until_a_write_would_work()
    {
        await using var server = new RedisServer();
        await server.StartAsync();
        await using IBindingStore store = await Patient.StoreAsync(server.Url, Clock());

        await server.KillAsync();
        await Assert.ThrowsAsync<StoreException>(() => store.SetAsync(Alice, Full));
        Assert.False(store.IsAvailable);

        await server.StartAsync();
        await Eventually.HoldsAsync(() => Task.FromResult(store.IsAvailable));
        Assert.Single(await store.SetAsync(Alice, Full));
    }

    [Fact]
    public async Task A_frozen_Redis_fails_the_calls_under_way_and_then_fails_fast()
    {
        await using var server = new RedisServer();
        await server.StartAsync();
        await using IBindingStore store = await BindingStores.OpenAsync(server.Url, Clock(), NullLogger.Instance);
        await Eventually.HoldsAsync(async () => (await store.SetAsync(Alice, Full)).Length == 1);

        await server.SignalAsync("STOP");
        await Assert.ThrowsAsync<StoreException>(() => store.SetAsync(Bob, Full));
        await AssertFailsFastAsync(store);

        await server.SignalAsync("CONT");
        await Eventually.HoldsAsync(async () => (await store.ReadAsync(Alice)).Length == 1);
    }

    [Fact]
    public async Task A_server_is_used_only_while_it_is_a_primary()
    {
        await using RedisServer server = new(), successor = new();
        await server.StartAsync();
        await using IBindingStore store = await Patient.StoreAsync(server.Url, Clock());

        await server.CliAsync("REPLICAOF", successor.Host, $"{RedisServer.Port}");
        await AssertFailsFastAsync(store);

        await server.CliAsync("REPLICAOF", "NO", "ONE");
        await Eventually.HoldsAsync(async () => (await store.SetAsync(Alice, Full)).Length == 1);
    }

    private static async Task AssertFailsFastAsync(IBindingStore store)
    {
        await Eventually.HoldsAsync(() => !store.IsAvailable);
        Task[] calls = [store.SetAsync(Alice, Full), store.ReadAsync(Alice).AsTask(), store.CountAsync().AsTask()];
        Assert.All(calls, call => Assert.IsType<StoreException>(call.Exception?.InnerException));
    }
}
