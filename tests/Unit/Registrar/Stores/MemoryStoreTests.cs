using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using Microsoft.Extensions.Logging.Abstractions;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores;

public sealed class MemoryStoreTests : StoreContract
{
    [Fact]
    public void Every_call_completes_before_it_returns()
    {
        Assert.True(Store.SetAsync(Alice, Full).IsCompletedSuccessfully);
        Assert.True(Store.ReadAsync(Alice).AsTask().IsCompletedSuccessfully);
        Assert.True(Store.CountAsync().AsTask().IsCompletedSuccessfully);
    }

    [Fact]
    public async Task A_full_store_refuses_new_bindings_but_takes_refreshes()
    {
        ((MemoryStore)Store).Table.Limit = 2;
        await Store.SetAsync(Alice, Device(1), Device(2));

        await Assert.ThrowsAsync<StoreException>(() => Store.SetAsync(Bob, Device(1)));
        await Store.SetAsync(Alice, Device(1, 7200), Device(2));
        await Store.SetAsync(Alice, Device(1));
        Assert.Single(await Store.SetAsync(Bob, Device(1)));
    }

    [Fact]
    public async Task Expiry_frees_users_that_nobody_asks_for_within_a_second()
    {
        for (int i = 0; i < 20_000; i++)
            await Store.SetAsync($"{i}@example.com", Device(1, seconds: 10), Device(2, seconds: 20));

        Time.Advance(TimeSpan.FromSeconds(11));
        Assert.Equal(20_000, await Store.CountAsync());
        Time.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(0, ((MemoryStore)Store).Table.Totals.Bytes);
    }

    protected override Task<IBindingStore> OpenAsync() => BindingStores.OpenAsync("memory", Time, NullLogger.Instance);
}
