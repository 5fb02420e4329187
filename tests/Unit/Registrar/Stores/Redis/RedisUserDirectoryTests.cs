using System.Text;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisUserDirectoryTests : IAsyncLifetime
{
    private readonly FakeTimeProvider _time = Samples.Clock();

    private RedisServer Server { get; } = new();

    private RedisUserDirectory Users { get; set; } = null!;

    public async ValueTask InitializeAsync()
    {
        await Server.StartAsync();
        Users = new RedisUserDirectory(await Patient.ConnectAsync(Server.Url), _time);
    }

    public async ValueTask DisposeAsync()
    {
        await Server.DisposeAsync();
        await Users.DisposeAsync();
    }

    [Fact]
    public async Task Imported_users_are_found_as_in_the_file()
    {
        string ha1 = new('a', 32);
        await ImportAsync($"alice,any\nalice,öwn,example.com\nbob,,example.com,{ha1}\n{Many(1200)}");

        Assert.Equal("öwn", await PasswordAsync("alice"));
        Assert.Equal("any", (await Users.FindAsync("alice", "example.org"))?.Password);
        Assert.Equal(ha1, (await Users.FindAsync("bob", "example.com"))?.Ha1);
        Assert.Equal("x", await PasswordAsync("u1199"));
        Assert.Null(await Users.FindAsync("bob", "example.org"));
        Assert.Null(await PasswordAsync("format"));
        Assert.Equal("-1", await Server.CliAsync("TTL", "edgetier:{users}"));
    }

    [Fact]
    public async Task An_import_replaces_the_set_and_shows_within_five_seconds()
    {
        await ImportAsync("alice,old");
        Assert.Equal(("old", null), (await PasswordAsync("alice"), await PasswordAsync("bob")));

        await ImportAsync("bob,new");
        Assert.Equal(("old", null), (await PasswordAsync("alice"), await PasswordAsync("bob")));
        _time.Advance(TimeSpan.FromSeconds(5));
        Assert.Equal((null, "new"), (await PasswordAsync("alice"), await PasswordAsync("bob")));
        Assert.Equal("1", await Server.CliAsync("DBSIZE"));
    }

    [Fact]
    public async Task An_interrupted_or_empty_import_leaves_the_old_users()
    {
        await ImportAsync("alice,old");

        await Assert.ThrowsAsync<StoreException>(() => ImportAsync(""));
        await Assert.ThrowsAsync<OperationCanceledException>(() => RedisUserDirectory.ImportAsync(Server.Url, Table(Many(1200)), new CancellationToken(true)));

        Assert.Equal(("old", null), (await PasswordAsync("alice"), await PasswordAsync("u0")));
        Assert.Contains("keys=2,expires=1", await Server.CliAsync("INFO", "keyspace"));
    }

    [Fact]
    public async Task A_Redis_with_no_import_cannot_tell_and_the_failure_is_not_cached()
    {
        Assert.Contains("users import", (await Assert.ThrowsAsync<StoreException>(() => PasswordAsync("alice"))).Message);

        await ImportAsync("alice,x");
        Assert.Equal("x", await PasswordAsync("alice"));
    }

    [Fact]
    public async Task A_newer_format_is_neither_read_nor_replaced()
    {
        await Server.CliAsync("HSET", "edgetier:{users}", "format", "2");

        Assert.Contains("newer", (await Assert.ThrowsAsync<StoreException>(() => ImportAsync("alice,x"))).Message);
        Assert.Contains("newer", (await Assert.ThrowsAsync<StoreException>(() => PasswordAsync("alice"))).Message);
    }

    [Fact]
    public async Task Users_of_format_1_open()
    {
        await Server.CliAsync("--eval", Samples.Fixture("redis-v1.lua"));

        Assert.Equal("wonderland", await PasswordAsync("alice"));
        Assert.Equal("0123456789abcdef0123456789abcdef", (await Users.FindAsync("bob", "example.com"))?.Ha1);
    }

    private static string Many(int count) => string.Concat(Enumerable.Range(0, count).Select(i => $"u{i},x\n"));

    private static UserTable Table(string rows) => UserTable.Parse(Encoding.UTF8.GetBytes($"username,password,domain,ha1\n{rows}"));

    private Task ImportAsync(string rows) => RedisUserDirectory.ImportAsync(Server.Url, Table(rows), TestContext.Current.CancellationToken);

    private async Task<string?> PasswordAsync(string username) => (await Users.FindAsync(username, "example.com"))?.Password;
}
