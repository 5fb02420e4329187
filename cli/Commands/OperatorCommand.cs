using System.CommandLine;
using System.Net;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using EdgeTier.Operator;
using Microsoft.AspNetCore.Builder;

namespace EdgeTier.Cli.Commands;

internal static class OperatorCommand
{
    private static readonly Setting<string> Image = new("--image", "IMAGE", "What edges and registrars run, unless a resource names another.", Values.Text);
    private static readonly Setting<string> PullPolicy = new(
        "--image-pull-policy", "POLICY", "Always, IfNotPresent or Never.", Values.OneOf(("Always", "Always"), ("IfNotPresent", "IfNotPresent"), ("Never", "Never")));
    private static readonly Setting<string> PullSecret = new("--image-pull-secret", "NAME", "A Secret to pull it with, in each resource's namespace. Repeats.", Values.Text);
    private static readonly Setting<string> WatchNamespace = new("--watch-namespace", "NAME", "The one namespace to serve, instead of all.", Values.Text);
    private static readonly Setting<string> Lease = new("--lease", "NAME", "The Lease that lets one operator lead, in its own namespace.", Values.Text, "edgetier-operator");
    private static readonly Setting<string> Kubeconfig = new("--kubeconfig", "FILE", "The cluster, when not run in it. The pods' addresses must be reachable.", Values.Text);
    private static readonly Switch Scrape = new("--scrape-annotations", "Put prometheus.io/scrape and prometheus.io/port on the pods of edges and registrars.");

    public static Command Create()
    {
        Command command = Setting.CommandWith(
            "operator",
            "Run edges and registrars on Kubernetes, as Registrar and EdgeProxy resources ask.",
            [Image, PullPolicy, PullSecret, WatchNamespace, Lease, Kubeconfig, Scrape, NodeSettings.Admin, .. Logs.Settings]);
        command.SetAction((line, _) => RunAsync(line));
        return command;
    }

    private static async Task RunAsync(ParseResult line)
    {
        var options = new OperatorOptions
        {
            Image = Image.Get(line),
            ImagePullPolicy = PullPolicy.Find(line),
            ImagePullSecrets = PullSecret.All(line),
            WatchNamespace = WatchNamespace.Find(line),
            Lease = Lease.Get(line),
            Kubeconfig = Kubeconfig.Find(line),
            ScrapeAnnotations = Scrape.IsOn(line),
            Checks = PodInputs.Checks,
        };
        using var logs = new Logs(line);
        using var stop = new StopSignal();
        var status = new NodeStatus("operator", Dns.GetHostName(), Ready: false, Draining: false, KeysGeneration: 0, Links: 0, Flows: 0);
        await using WebApplication? admin = NodeSettings.Admin.Find(line) is { } address
            ? await AdminServer.StartAsync(address, () => status, Prometheus.Metrics.DefaultRegistry)
            : null;
        await OperatorHost.RunAsync(options, logs.Log, () => status = status with { Ready = true }, stop.Token);
    }
}
