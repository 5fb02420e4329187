using System.CommandLine;
using System.Net;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Metrics;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Wire;
using EdgeTier.Registrar;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;
using EdgeTier.Sip.Transports;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace EdgeTier.Cli.Commands;

internal static class RegistrarCommand
{
    private static readonly Setting<string> Store = new("--store", "URL", "Where bindings are kept: memory, sqlite:PATH or redis://HOST:PORT.", Values.Text, "sqlite:edgetier.db");
    private static readonly Setting<string> Name = new("--name", "NAME", "Unique among replicas, and the same after a restart.", Values.NodeName, "registrar");
    private static readonly Setting<string> Users = new("--users", "FILE", "The users, as CSV, reloaded when it changes; or 'store' for those imported into Redis.", Values.Text);
    private static readonly Setting<IPEndPoint> Link = new("--link", "HOST:PORT", "Where edges connect.", Values.LocalAddress);
    private static readonly Setting<int> DrainTime = new("--drain-time", "SECONDS", "How long to wait for ringing calls that no other replica can take over, on SIGTERM.", Values.Number(0, 86_400), "60");

    public static Command Create()
    {
        Command command = Setting.CommandWith(
            "registrar", "Keep the bindings of users, and route their calls.", [Name, Users, Link, Store, .. RegistrarSettings.All, .. TurnSettings.All, DrainTime, .. NodeSettings.All]);
        command.SetAction((line, _) => RunAsync(line));
        return command;
    }

    private static async Task RunAsync(ParseResult line)
    {
        List<Listener> listeners = NodeSettings.Listen.All(line);
        RegistrarOptions options = RegistrarSettings.Read(line, listeners);
        (string url, string usersFrom, IPEndPoint? link, int drainTime) = (Store.Get(line), Users.Get(line), Link.Find(line), DrainTime.Get(line));
        if (link is null && listeners.Count == 0) throw new UsageException("nothing could reach this registrar; give --link HOST:PORT for edges, or --listen URL");
        if (usersFrom == "store" && !BindingStores.IsRedis(url)) throw Users.Error(usersFrom, "only Redis holds users; give --store redis://HOST:PORT, or name a file");

        await using var node = new Node(line, LinkRole.Registrar, Name.Get(line), listeners);
        using Watched<string>? turnSecret = TurnSettings.WatchSecret(line, node.Log);
        options = options with { Turn = TurnSettings.Read(line, turnSecret) };
        await using IAsyncDisposable users = usersFrom == "store" ? await RedisUserDirectory.OpenAsync(url, TimeProvider.System, node.Log) : new UsersFile(usersFrom, node.Log);
        await using IBindingStore store = new TimedStore(await BindingStores.OpenAsync(url, TimeProvider.System, node.Log), node.Metrics);
        RegistrarServer registrar = node.OnLoop(
            () => new RegistrarServer(node.Loop, node.Network, node.Locator, node.Self, node.Tokens, store, (IUserDirectory)users, options, node.Log));
        node.Export(registrar.Engine);
        node.Metrics.PublishRegistrar(registrar, store);
        using var totals = new StoreTotals(node.Metrics, registrar, store);
        using var memory = new MemoryReturn(() => node.OnLoop(() => registrar.Flows.Count + registrar.Engine.TransactionCount));

        await using WebApplication? links = link is null ? null : await ServeLinksAsync(node, registrar, store, link);
        await node.RunAsync(
            () => new NodeStatus(
                "registrar", node.Self.Name, registrar.IsReady && node.KnowsItsAddress, registrar.IsDraining,
                node.Tokens.Ring.Generation, registrar.Links.Count, registrar.Flows.Count, totals.CountBindings),
            registrar.Drain,
            drainTime,
            links?.Urls.Select(address => address.Replace("https", "grpc", StringComparison.Ordinal)) ?? []);
    }

    private static Task<WebApplication> ServeLinksAsync(Node node, RegistrarServer registrar, IBindingStore store, IPEndPoint address)
    {
        WebApplicationBuilder builder = WebHosts.CreateBuilder();
        builder.AddLink(address, () => node.Keys, node.Loop, registrar.LinkHandler, node.Log);
        builder.Services.AddSingleton(new InspectorService(registrar, store));
        WebApplication app = builder.Build();
        app.MapLink();
        app.MapGrpcService<InspectorService>();
        return WebHosts.StartAsync(app, Link, address);
    }
}
