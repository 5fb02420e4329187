using System.Diagnostics;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Stores.Sqlite;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging.Abstractions;
using static EdgeTier.Tests.Unit.Registrar.Stores.Samples;

namespace EdgeTier.Tests.Unit.Registrar.Stores;

public sealed class SqliteStoreTests : StoreContract
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("edgetier-sqlite-");

    private string StorePath => Path.Combine(_folder.FullName, "new; folder", "bindings.db");

    private string OtherPath => Path.Combine(_folder.FullName, "other.db");

    private Journal Journal => ((SqliteStore)Store).Journal;

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        _folder.Delete(recursive: true);
    }

    [Fact]
    public async Task The_files_of_a_running_store_hold_everything_acknowledged()
    {
        await Task.WhenAll(Enumerable.Range(0, 500).Select(i => Store.SetAsync($"{i}@example.com", Full)));
        await Store.SetAsync("7@example.com");
        CopyAsIfKilled();

        await using IBindingStore restarted = await OpenAsync(OtherPath);
        Assert.Equal(499, await restarted.CountAsync());
        Assert.Empty(await restarted.ReadAsync("7@example.com"));
    }

    [Fact]
    public async Task Closing_commits_what_is_waiting_and_refuses_more()
    {
        Task write = Store.SetAsync(Alice, Full);
        await Store.DisposeAsync();
        await write;
        await Assert.ThrowsAsync<StoreException>(() => Store.SetAsync(Bob, Full));

        Store = await OpenAsync();
        Assert.Equal(1, await Store.CountAsync());
    }

    [Fact]
    public async Task Churn_neither_grows_the_file_nor_loses_a_quiet_user_nor_revives_a_removed_one()
    {
        await Store.SetAsync(Alice, Full);
        await Store.SetAsync(Bob, Full);
        for (int round = 0; round < 100; round++)
        {
            await Task.WhenAll(Enumerable.Range(0, 100).Select(i => Store.SetAsync($"{i}@example.com", Device(round, size: 2000))));
            if (round == 50)
                await Store.SetAsync(Bob);
        }

        await Store.DisposeAsync();
        Assert.InRange(new FileInfo(StorePath).Length, 1, 4_000_000);
        Store = await OpenAsync();
        Assert.Equal(Describe(Full), Describe(Assert.Single(await Store.ReadAsync(Alice))));
        Assert.Equal(99, Assert.Single(await Store.DevicesAsync("0@example.com")));
        Assert.Equal(101, await Store.CountAsync());
    }

    [Fact]
    public async Task Expired_bindings_leave_the_file()
    {
        await Store.SetAsync(Alice, Device(1, seconds: 5));

        // One step for the table to drop the binding, and one for the file to follow.
        Time.Advance(TimeSpan.FromSeconds(6));
        Time.Advance(TimeSpan.FromSeconds(1));
        await Store.DisposeAsync();

        Assert.Equal(0L, Sql(StorePath, "SELECT count(*) FROM journal"));
    }

    [Fact]
    public async Task A_full_disk_acknowledges_nothing_and_the_store_recovers_by_itself()
    {
        await Store.SetAsync(Alice, Device(1));
        Journal.File.Execute("PRAGMA max_page_count = 1");

        Task write = Store.SetAsync(Alice, Device(2, size: 60_000));
        Task unchanged = Store.UpdateAsync(Alice, bindings => bindings).AsTask();
        Assert.Contains("full", (await Assert.ThrowsAsync<StoreException>(() => write)).Message);
        await Assert.ThrowsAsync<StoreException>(() => unchanged);
        Assert.False(Store.IsAvailable);
        Assert.Equal(1, Assert.Single(await Store.DevicesAsync(Alice)));

        Journal.File.Execute("PRAGMA max_page_count = 100000");
        Time.Advance(TimeSpan.FromSeconds(1));
        await Eventually.HoldsAsync(() => Store.IsAvailable);
        await Store.SetAsync(Bob, Device(3));
        await Store.DisposeAsync();
        Store = await OpenAsync();
        Assert.Equal(1, Assert.Single(await Store.DevicesAsync(Alice)));
        Assert.Equal(2, await Store.CountAsync());
    }

    [Fact]
    public async Task A_stuck_writer_fails_its_updates_within_two_seconds()
    {
        Task write;
        lock (((SqliteStore)Store).Table.ShardOf("alice@example.com"u8).Gate)
        {
            write = Store.SetAsync(Alice, Device(1, seconds: 100));
            Time.Advance(TimeSpan.FromSeconds(2));
            Assert.False(Store.IsAvailable);
        }

        await Assert.ThrowsAsync<StoreException>(() => write);
        await Eventually.HoldsAsync(() =>
        {
            Time.Advance(TimeSpan.FromSeconds(1));
            return Store.IsAvailable;
        });
    }

    [Fact]
    public async Task The_queue_behind_a_stuck_writer_is_bounded()
    {
        Task first;
        lock (((SqliteStore)Store).Table.ShardOf("alice@example.com"u8).Gate)
        {
            first = Store.SetAsync(Alice, Full);
            Assert.Contains(Enumerable.Range(0, 100_000), _ => Store.SetAsync(Alice, Full).IsFaulted);
        }

        await first;
    }

    [Fact]
    public async Task A_file_in_use_is_refused_to_other_processes_and_other_stores()
    {
        using Process shell = Process.Start(new ProcessStartInfo("sqlite3", [StorePath, "SELECT * FROM journal"]) { RedirectStandardError = true })!;
        Assert.Contains("locked", await shell.StandardError.ReadToEndAsync(TestContext.Current.CancellationToken));

        Assert.Contains("in use by another process", (await Assert.ThrowsAsync<StoreException>(OpenAsync)).Message);
        Assert.Single(await Store.SetAsync(Alice, Full));
    }

    [Theory]
    [InlineData("text", "not an EdgeTier store")]
    [InlineData("foreign", "not an EdgeTier store")]
    [InlineData("newer", "has format 2")]
    [InlineData("flipped", "is damaged")]
    [InlineData("truncated", "is damaged")]
    [InlineData("flipped after a crash", "is damaged")]
    public async Task A_file_that_cannot_be_trusted_is_refused_and_left_untouched(string fault, string reason)
    {
        await Store.SetAsync(Alice, Device(1, size: 30_000));
        await Store.DisposeAsync();
        byte[] good = File.ReadAllBytes(StorePath);
        byte[] flipped = [.. good[..^5000], (byte)~good[^5000], .. good[^4999..]];
        if (fault == "flipped after a crash")
        {
            Store = await OpenAsync();
            await Store.SetAsync(Bob, Full);
            CopyAsIfKilled();
        }

        File.WriteAllBytes(OtherPath, fault switch
        {
            "text" => [.. "username,password\n"u8],
            "foreign" => [],
            "newer" => good,
            "truncated" => good[..20_000],
            _ => flipped,
        });
        if (fault is "foreign" or "newer")
            Sql(OtherPath, fault == "newer" ? "PRAGMA user_version = 2" : "CREATE TABLE journal (x)");
        byte[] before = OtherBytes();

        StoreException error = await Assert.ThrowsAsync<StoreException>(() => OpenAsync(OtherPath));
        Assert.Contains(reason, error.Message);
        Assert.Contains(OtherPath, error.Message);
        Assert.Equal(before, OtherBytes());

        byte[] OtherBytes() => [.. _folder.GetFiles().OrderBy(file => file.Name).SelectMany(file => File.ReadAllBytes(file.FullName))];
    }

    [Fact]
    public async Task A_folder_is_refused_with_the_fix() =>
        Assert.Contains("Give --store a file", (await Assert.ThrowsAsync<StoreException>(() => OpenAsync(_folder.FullName))).Message);

    [Fact]
    public async Task A_file_of_format_1_opens()
    {
        File.Copy(Fixture("bindings-v1.db"), OtherPath);

        await using IBindingStore store = await OpenAsync(OtherPath);
        Assert.Equal([Describe(Full), Describe(Device(1))], (await store.ReadAsync(Alice)).Select(Describe));
        Assert.Empty(await store.ReadAsync(Bob));
    }

    protected override Task<IBindingStore> OpenAsync() => OpenAsync(StorePath);

    private static object? Sql(string path, string sql)
    {
        using var connection = new SqliteConnection($"Data Source='{path}';Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        return command.ExecuteScalar();
    }

    private Task<IBindingStore> OpenAsync(string path) => BindingStores.OpenAsync($"sqlite:{path}", Time, NullLogger.Instance);

    private void CopyAsIfKilled()
    {
        File.Copy(StorePath, OtherPath);
        File.Copy($"{StorePath}-wal", $"{OtherPath}-wal");
    }
}
