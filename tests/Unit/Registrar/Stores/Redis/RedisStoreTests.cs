using System.Globalization;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Redis;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisStoreTests : StoreContract
{
    private const string AliceKey = "edgetier:{255}:aor:alice@example.com";

    private RedisServer Server { get; } = new();

    public override async ValueTask InitializeAsync()
    {
        await Server.StartAsync();
        await base.InitializeAsync();
    }

    public override async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        await base.DisposeAsync();
    }

    [Fact]
    public async Task Replicas_that_update_one_user_at_once_lose_nothing()
    {
        await using IBindingStore other = await OpenAsync();

        await Task.WhenAll(Enumerable.Range(0, 60).Select(i => (i % 2 == 0 ? Store : other).UpdateAsync(Alice, b => b.Add(Device(i))).AsTask()));

        Assert.Equal(Enumerable.Range(0, 60), (await other.DevicesAsync(Alice)).Order());
        Assert.Equal(60, await Store.CountAsync());
    }

    [Fact]
    public async Task A_late_delete_never_removes_the_binding_of_another_replica()
    {
        await using IBindingStore other = await OpenAsync();
        await Store.SetAsync(Alice, Device(1));
        await other.SetAsync(Alice, Device(2));

        Assert.Equal(2, Assert.Single(await Store.UpdateAsync(Alice, bindings => bindings.RemoveAll(b => b.RegId == 1))).RegId);
        await other.SetAsync(Alice, Device(3));
        Assert.Equal(3, Assert.Single(await Store.UpdateAsync(Alice, bindings => bindings)).RegId);
    }

    [Fact]
    public async Task A_first_registration_and_its_refresh_take_one_round_trip_each()
    {
        int runs = 0;
        for (int i = 0; i < 2; i++)
            await Store.UpdateAsync(Alice, _ => [Device(++runs)]);

        Assert.Equal(2, runs);
    }

    [Fact]
    public async Task Every_key_expires_with_its_last_binding()
    {
        await Store.SetAsync(Alice, Device(1, seconds: 500), Device(2, seconds: 1000));

        string[] keys = (await Server.CliAsync("KEYS", "*")).Split('\n');
        Assert.Equal(2, keys.Length);
        foreach (string key in keys)
            Assert.InRange(int.Parse(await Server.CliAsync("TTL", key), CultureInfo.InvariantCulture), 600, 1000);
        await Store.SetAsync(Alice);
        Assert.Equal("0", await Server.CliAsync("DBSIZE"));
    }

    [Fact]
    public async Task A_scan_pages_through_a_large_bucket()
    {
        string[] users = [.. Enumerable.Range(0, int.MaxValue).Select(i => $"{i}@example.com").Where(aor => RedisKeys.BucketOf(aor) == 0).Take(700)];
        await Task.WhenAll(users.Select(aor => Store.SetAsync(aor, Device(1), Device(2))));

        var scanned = await Store.ScanAsync(TestContext.Current.CancellationToken).ToListAsync(TestContext.Current.CancellationToken);
        Assert.Equal(users.Order(), scanned.Select(user => user.Key).Order());
    }

    [Theory]
    [InlineData("?prefix=other")]
    [InlineData("/3")]
    public async Task Tiers_with_another_prefix_or_database_stay_apart(string suffix)
    {
        await using IBindingStore other = await Patient.StoreAsync(Server.Url + suffix, Time);
        await other.SetAsync(Alice, Device(1));

        Assert.Empty(await Store.ReadAsync(Alice));
        Assert.Equal((0, 1), (await Store.CountAsync(), await other.CountAsync()));
    }

    [Fact]
    public async Task Scripts_that_Redis_has_forgotten_are_sent_again()
    {
        await Store.SetAsync(Alice, Device(1));
        await Store.SetAsync(Alice, Device(2));
        await Server.CliAsync("SCRIPT", "FLUSH");

        Assert.Equal(2, (await Store.UpdateAsync(Alice, bindings => bindings.Add(Device(3)))).Length);
    }

    [Fact]
    public async Task A_full_Redis_acknowledges_nothing_and_still_answers_reads()
    {
        await Store.SetAsync(Alice, Device(1));
        await Server.CliAsync("CONFIG", "SET", "maxmemory", "1");

        Assert.Contains("OOM", (await Assert.ThrowsAsync<StoreException>(() => Store.SetAsync(Alice, Device(2)))).Message);
        Assert.Equal(1, Assert.Single(await Store.DevicesAsync(Alice)));
    }

    [Theory]
    [InlineData("\u0002 from the future", "has format 2")]
    [InlineData("\u0001 cut short", "damaged")]
    public async Task A_record_that_cannot_be_read_is_not_overwritten(string record, string reason)
    {
        await Server.CliAsync("SET", AliceKey, record);

        Assert.Contains(reason, (await Assert.ThrowsAsync<StoreException>(() => Store.SetAsync(Alice, Device(1)))).Message);
        Assert.Equal(record, await Server.CliAsync("GET", AliceKey));
    }

    [Fact]
    public async Task Keys_of_format_1_open()
    {
        await Server.CliAsync("--eval", Fixture("redis-v1.lua"));

        Assert.Equal([Describe(Full), Describe(Device(1))], (await Store.ReadAsync(Alice)).Select(Describe));
        Assert.Equal(2, await Store.CountAsync());
    }

    protected override Task<IBindingStore> OpenAsync() => Patient.StoreAsync(Server.Url, Time);
}
