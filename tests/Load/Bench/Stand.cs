using EdgeTier.Tests.Load.Generation;
using EdgeTier.Tests.Unit.Registrar.Stores.Redis;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>One edge and one registrar to measure, ours or Kamailio's, freshly started.</summary>
internal sealed class Stand(Tier tier, Func<Transport, int> port, Func<int[]> edge, Func<int[]> registrar) : IAsyncDisposable
{
    public static readonly Side[] Sides = [new("Kamailio", KamailioAsync), new("EdgeTier", _ => EdgeTierAsync())];

    public Tier Tier => tier;

    public int[] EdgeProcesses => edge();

    public double CpuSeconds => Usage.CpuSeconds([.. edge(), .. registrar()]);

    /// <summary>Redis runs beside the load, as it would on a machine of its own.</summary>
    public static async Task<Stand> EdgeTierAsync(string store = "memory", ulong cores = Cores.One, int users = Plan.Users, params string[] edgeArguments)
    {
        var tier = new Tier();
        tier.WriteUsers(Enumerable.Range(0, users).Select(Templates.NameOf));
        if (store == "redis")
        {
            RedisServer redis = tier.Own(new RedisServer());
            await redis.StartAsync();
            store = redis.Url;
        }

        Node registrar = tier.AddRegistrar("--store", store == "sqlite" ? "sqlite:bindings.db" : store, "--source-rate", "0", "--min-expires", "1");
        Node edge = tier.AddEdge(["--source-rate", "0", .. edgeArguments]);
        foreach (Node node in new[] { registrar, edge })
        {
            Cores.StartOn(cores, node.Launch);
            await node.ReadyAsync();
        }

        return new Stand(tier, edge.Port, () => [edge.Process.Id], () => [registrar.Process.Id]);
    }

    public static async Task<Stand> KamailioAsync(Transport transport)
    {
        var tier = new Tier();
        (int inner, int outer) = (Ports.Next(), Ports.Next());
        List<string> arguments = ["-A", $"REGISTRAR=\"sip:127.0.0.1:{inner}\""];
        if (transport != Transport.Udp) arguments.AddRange("-l", $"{(transport == Transport.Tls ? "tls" : "tcp")}:127.0.0.1:{outer}");
        if (transport == Transport.Tls)
        {
            await File.WriteAllLinesAsync(tier.PathOf("tls.cfg"), ["[server:default]", "method = TLSv1.2+", $"certificate = {tier.CertFile}", $"private_key = {tier.KeyFile}"]);
            arguments.AddRange("-A", $"TLS_CONFIG=\"{tier.PathOf("tls.cfg")}\"");
        }

        Child registrar = await StartKamailioAsync(tier, "registrar.cfg", inner, []), edge = await StartKamailioAsync(tier, "edge.cfg", outer, arguments);
        return new Stand(tier, _ => outer, () => Usage.WithChildren(edge.Id), () => Usage.WithChildren(registrar.Id));
    }

    public int Port(Transport transport) => port(transport);

    public Generator Phones(Transport transport, int count = Plan.Phones) => new(transport, port(transport), count, tier.Authority.Root);

    public ValueTask DisposeAsync() => tier.DisposeAsync();

    /// <summary>One worker of each kind, since there is one core.</summary>
    private static async Task<Child> StartKamailioAsync(Tier tier, string configuration, int port, List<string> more)
    {
        Child? child = null;
        Cores.StartOn(Cores.One, () => child = tier.Run(
            "kamailio",
            [
                "-DD", "-E", "-m", "4096", "-M", "32", "-x", "tlsf", "-X", "tlsf", "-n", "1", "-N", "1", "-Y", tier.Folder,
                "-f", Path.Join(Paths.Repository, "tests", "peer", configuration), "-l", $"udp:127.0.0.1:{port}", .. more,
            ]));
        await Wait.UntilAsync(() => child!.HasExited || Usage.WithChildren(child.Id).Length > 3, "Kamailio's workers");
        Assert.False(child!.HasExited, child.Output);
        return child;
    }
}
