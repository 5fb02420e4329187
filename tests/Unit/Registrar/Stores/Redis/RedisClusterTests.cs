using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

public sealed class RedisClusterTests(RedisCluster cluster) : StoreContract, IClassFixture<RedisCluster>
{
    private readonly string _url = $"{cluster.Url}?prefix={Guid.NewGuid():N}";

    [Fact]
    public async Task Users_can_be_imported_into_a_cluster()
    {
        for (int i = 0; i < 2; i++)
            await RedisUserDirectory.ImportAsync(_url, UserTable.Parse("username,password\nalice,x\n"u8), TestContext.Current.CancellationToken);

        await using var users = new RedisUserDirectory(await Patient.ConnectAsync(_url), Time);
        Assert.Equal("x", (await users.FindAsync("alice", "example.com"))?.Password);
    }

    protected override Task<IBindingStore> OpenAsync() => Patient.StoreAsync(_url, Time);
}
