namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

/// <summary>Three primaries.</summary>
public sealed class RedisCluster : IAsyncLifetime
{
    internal static readonly string[] Configuration = ["cluster-enabled yes", "cluster-node-timeout 60000"];

    internal RedisServer[] Nodes { get; } = [new(), new(), new()];

    internal string Url => $"redis+cluster://{Nodes[0].Address},{Nodes[1].Address}";

    public async ValueTask InitializeAsync()
    {
        await Task.WhenAll(Nodes.Select(node => node.StartAsync(Configuration)));
        Assert.Contains("All 16384 slots covered", await Nodes[0].CliAsync(["--cluster", "create", .. Nodes.Select(node => node.Address), "--cluster-yes"]));
        foreach (RedisServer node in Nodes)
            await Eventually.HoldsAsync(async () => (await node.CliAsync("CLUSTER", "INFO")).Contains("cluster_state:ok"));
    }

    public async ValueTask DisposeAsync()
    {
        foreach (RedisServer node in Nodes)
            await node.DisposeAsync();
    }
}
