using System.CommandLine;
using System.Net;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Metrics;
using EdgeTier.Cli.Options;
using EdgeTier.Edge;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Wire;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Commands;

internal static class EdgeCommand
{
    private static readonly Setting<string> Name = new("--name", "NAME", "Unique in the tier, and the same after a restart: it is in every flow token.", Values.NodeName);
    private static readonly Setting<object> Registrar = new("--registrar", "URL", "grpc://HOST:PORT, or sip:HOST:PORT for someone else's registrar. Repeats.", ReadRegistrar);
    private static readonly Setting<IPNetwork> RegistrarFrom = new("--registrar-from", "CIDR", "Where else a sip: registrar's requests come from, such as the pods behind its Service. Repeats.", Networks.Parse);
    private static readonly Setting<int> DrainTime = new("--drain-time", "SECONDS", "How long to take over sending the phones elsewhere, on SIGTERM.", Values.Number(0, 86_400), "30");

    public static Command Create()
    {
        Command command = Setting.CommandWith("edge", "Hold the flows of phones, and relay between them and the registrar.", [Name, Registrar, RegistrarFrom, DrainTime, .. NodeSettings.All]);
        command.SetAction((line, _) => RunAsync(line));
        return command;
    }

    private static async Task RunAsync(ParseResult line)
    {
        List<Listener> listeners = NodeSettings.Listen.All(line, required: true);
        List<object> registrars = Registrar.All(line, required: true);
        int drainTime = DrainTime.Get(line);
        var options = new EdgeOptions
        {
            FlowTimer = NodeSettings.FlowTimer.Find(line),
            SourceRate = NodeSettings.SourceRate.Get(line),
            ForeignRegistrars = [.. registrars.OfType<PeerUri>()],
            RegistrarSources = RegistrarFrom.All(line),
        };
        if (options.ForeignRegistrars.Count > 0 && options.ForeignRegistrars.Count < registrars.Count)
            throw new UsageException("--registrar mixes grpc:// and sip:; an edge serves one kind of registrar, so keep one");
        if (options is { RegistrarSources: [var source, ..], ForeignRegistrars: [] })
            throw RegistrarFrom.Error(source.ToString(), "it is only for a sip: registrar; leave it out");
        foreach (PeerUri registrar in options.ForeignRegistrars) Peers.RequireListener(Registrar, registrar, listeners);

        await using var node = new Node(line, LinkRole.Edge, Name.Get(line), listeners);
        EdgeProxy edge = node.OnLoop(() => new EdgeProxy(node.Loop, node.Network, node.Locator, node.Self, node.Tokens, options, node.Log));
        node.Export(edge.Engine);
        node.Metrics.PublishFlows(edge.Flows.Counters, edge.Counters.FlowsFailed);
        node.Metrics.PublishMessages(edge.Engine, edge.Counters.Shed);
        if (edge.LinkHandler is not null) node.Metrics.PublishLinks(() => edge.Links);

        using var memory = new MemoryReturn(() => node.OnLoop(() => edge.Flows.Count + edge.Engine.TransactionCount));
        using var leaving = new CancellationTokenSource();
        foreach (DnsEndPoint registrar in registrars.OfType<DnsEndPoint>().Distinct())
            _ = new LinkDialer(node.Loop, edge.LinkHandler!, () => node.Keys, node.Log).RunAsync(registrar, leaving.Token);

        await node.RunAsync(
            () => new NodeStatus("edge", node.Self.Name, edge.IsReady && node.KnowsItsAddress, edge.IsDraining, node.Tokens.Ring.Generation, edge.Links.Count, edge.Flows.Count),
            edge.Drain,
            drainTime);
        await leaving.CancelAsync();
    }

    private static object ReadRegistrar(string text) => text.Split("://", 2) switch
    {
        ["grpc", var address] => Values.HostPort(address.TrimEnd('/')),
        [_] when text.StartsWith("sip", StringComparison.Ordinal) => PeerUri.Parse(text),
        _ => throw new FormatException("write it as grpc://HOST:PORT, or as sip:HOST:PORT for someone else's registrar"),
    };
}
