using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using Microsoft.Extensions.Time.Testing;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores;

/// <summary>What every store promises. Each kind of store inherits these tests.</summary>
public abstract class StoreContract : IAsyncLifetime
{
    protected FakeTimeProvider Time { get; } = Clock();

    protected IBindingStore Store { get; set; } = null!;

    public virtual async ValueTask InitializeAsync() => Store = await OpenAsync();

    public virtual async ValueTask DisposeAsync()
    {
        await Store.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public async Task A_new_store_is_available_and_empty()
    {
        Assert.True(Store.IsAvailable);
        Assert.Empty(await Store.ReadAsync(Alice));
        Assert.Equal(0, await Store.CountAsync());
    }

    [Fact]
    public async Task Every_field_comes_back_in_order()
    {
        Binding[] bindings = [Device(9), Full, Device(1) with { Instance = "" }, Device(3) with { Instance = "urn:é", Contact = [] }];

        Assert.Equal(bindings.Select(Describe), (await Store.SetAsync(Alice, bindings)).Select(Describe));
        Assert.Equal(bindings.Select(Describe), (await Store.ReadAsync(Alice)).Select(Describe));
    }

    [Fact]
    public async Task No_field_of_a_binding_is_left_out_of_the_sample_or_the_store()
    {
        await Store.SetAsync(Alice, Full);
        Binding stored = Assert.Single(await Store.ReadAsync(Alice));

        Assert.All(
            typeof(Binding).GetProperties().Where(field => field.CanWrite),
            field => Assert.NotEqual(field.GetValue(new Binding { Contact = [] }), field.GetValue(stored)));
    }

    [Fact]
    public async Task Any_text_is_its_own_user_and_a_scan_finds_each_once()
    {
        string[] users = [Alice, "Alice@example.com", "{a}@x", "a}{@x", "*", "a\r\nb\0@x", "'; DROP TABLE journal; --", "é😀@x", new('a', 5000)];
        for (int i = 0; i < users.Length; i++)
            await Store.SetAsync(users[i], Device(i));

        for (int i = 0; i < users.Length; i++)
            Assert.Equal(i, Assert.Single(await Store.DevicesAsync(users[i])));
        var scanned = await Store.ScanAsync(TestContext.Current.CancellationToken).ToListAsync(TestContext.Current.CancellationToken);
        Assert.Equal(users, scanned.OrderBy(user => user.Value.Single().RegId).Select(user => user.Key));
    }

    [Fact]
    public async Task The_count_follows_additions_refreshes_and_removals()
    {
        await Store.SetAsync(Alice, Device(1), Device(2));
        await Store.SetAsync(Bob, Device(1));
        await Store.SetAsync(Alice, Device(1, 7200), Device(2));
        Assert.Equal(3, await Store.CountAsync());

        await Store.UpdateAsync(Alice, bindings => bindings.RemoveAt(0));
        await Store.SetAsync(Bob);
        Assert.Equal(1, await Store.CountAsync());
        Assert.Empty(await Store.ReadAsync(Bob));
    }

    [Fact]
    public async Task An_expired_binding_is_gone_from_every_view()
    {
        await Store.SetAsync(Alice, Device(1, seconds: 100), Device(2));
        await Store.SetAsync(Bob, Device(3, seconds: 100));
        Time.Advance(TimeSpan.FromMilliseconds(99_999));
        Assert.Equal(2, (await Store.ReadAsync(Alice)).Length);

        Time.Advance(TimeSpan.FromMilliseconds(1));
        Assert.Equal(2, Assert.Single(await Store.DevicesAsync(Alice)));
        Assert.Empty(await Store.UpdateAsync(Bob, bindings => bindings));
        Assert.Equal(Alice, Assert.Single(Store.ScanAsync(TestContext.Current.CancellationToken)).Key);

        Time.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(1, await Store.CountAsync());
        await Store.SetAsync(Alice, Device(2), Device(4));
        Assert.Equal(2, await Store.CountAsync());
    }

    [Fact]
    public async Task A_binding_that_is_already_expired_is_not_kept()
    {
        Assert.Empty(await Store.SetAsync(Alice, Device(1, seconds: 0)));
        Assert.Equal(0, await Store.CountAsync());
    }

    [Fact]
    public async Task Concurrent_updates_of_one_user_all_count()
    {
        await Task.WhenAll(Enumerable.Range(0, 30).Select(i => Task.Run(async () => await Store.UpdateAsync(Alice, b => b.Add(Device(i))))));

        Assert.Equal(Enumerable.Range(0, 30), (await Store.DevicesAsync(Alice)).Order());
    }

    [Fact]
    public async Task Updates_of_one_user_apply_in_the_order_they_were_made()
    {
        await Task.WhenAll([.. Enumerable.Range(0, 10).Select(i => Store.UpdateAsync(Alice, b => b.Add(Device(i))).AsTask())]);

        Assert.Equal(Enumerable.Range(0, 10), await Store.DevicesAsync(Alice));
    }

    [Fact]
    public async Task An_update_that_changes_nothing_reports_only_what_is_stored()
    {
        for (int i = 0; i < 20; i++)
        {
            Task write = Store.SetAsync(Alice, Device(i));
            ImmutableArray<Binding> seen = await Store.UpdateAsync(Alice, bindings => bindings);

            Assert.Equal(i, Assert.Single(seen).RegId);
            Assert.Equal(i, Assert.Single(await Store.DevicesAsync(Alice)));
            await write;
        }
    }

    [Fact]
    public async Task A_change_that_throws_or_is_too_large_fails_its_task_and_loses_nothing()
    {
        await Store.SetAsync(Alice, Device(1));

        Task thrown = Store.UpdateAsync(Alice, _ => throw new FormatException()).AsTask();
        Task wide = Store.SetAsync(Alice, Device(2, size: 70_000));
        Task many = Store.SetAsync(Alice, [.. Enumerable.Repeat(Device(2, size: 60_000), 20)]);

        await Assert.ThrowsAsync<FormatException>(() => thrown);
        await Assert.ThrowsAsync<StoreException>(() => wide);
        await Assert.ThrowsAsync<StoreException>(() => many);
        Assert.True(Store.IsAvailable);
        Assert.Equal(1, Assert.Single(await Store.DevicesAsync(Alice)));
    }

    [Fact]
    public async Task Seeded_changes_leave_what_a_dictionary_would_hold()
    {
        var random = new Random(7);
        Dictionary<string, Binding[]> model = [];
        for (int step = 0; step < 200; step++)
        {
            string aor = $"{random.Next(12)}@example.com";
            model[aor] = [.. Enumerable.Range(0, random.Next(4)).Select(i => Device(i, (step + random.Next(1, 30)) * 100, random.Next(3) * 40))];
            await Store.SetAsync(aor, model[aor]);
            Time.Advance(TimeSpan.FromSeconds(100));
        }

        Time.Advance(TimeSpan.FromSeconds(10));
        long now = Time.GetUtcNow().ToUnixTimeMilliseconds();
        foreach ((string aor, Binding[] bindings) in model)
            Assert.Equal(bindings.Where(b => b.ExpiresAt > now).Select(Describe), (await Store.ReadAsync(aor)).Select(Describe));
        Assert.Equal(model.Values.Sum(bindings => bindings.Count(b => b.ExpiresAt > now)), await Store.CountAsync());
    }

    protected abstract Task<IBindingStore> OpenAsync();
}
