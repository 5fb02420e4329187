using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeTier.Tests.Cluster.Support;

/// <summary>The chart, installed by the README's own command. It refuses a cluster that already has EdgeTier.</summary>
public sealed partial class Release : IAsyncLifetime
{
    internal const string OperatorPods = "--namespace edgetier --selector app.kubernetes.io/component=operator";

    private static readonly Shell Shell = new(Settings.Kubeconfig);
    private bool _isOurs;

    /// <summary>The README's Kubernetes commands: building the image, installing the chart, and making a tier.</summary>
    internal static string[] QuickStart => [.. CodeBlock()
        .Matches(File.ReadAllText(Path.Join(Settings.Root, "README.md")).Split("\n## On Kubernetes\n")[1].Split("\n## ")[0])
        .Select(block => block.Groups[1].Value)];

    internal static Task InstallAsync() => Shell.RunAsync(QuickStart[1]);

    internal static Task UninstallAsync() => Shell.RunAsync("helm uninstall edgetier --namespace edgetier --wait --ignore-not-found");

    internal static Task UpgradeAsync(string values) =>
        Shell.RunAsync($"helm upgrade edgetier charts/edgetier --namespace edgetier --reuse-values --wait --set {values}");

    internal static async Task<string> LeaderAsync() =>
        (await Shell.RunAsync("kubectl get lease edgetier-operator --namespace edgetier -o jsonpath={.spec.holderIdentity}")).Split('_')[0];

    /// <summary>The sum of the leading operator's series that start with this.</summary>
    internal static async Task<double> MetricAsync(string series) =>
        (await Shell.RunAsync($"kubectl get --raw /api/v1/namespaces/edgetier/pods/{await LeaderAsync()}:9080/proxy/metrics")).Split('\n')
            .Where(line => line.StartsWith(series, StringComparison.Ordinal))
            .Sum(line => double.Parse(line.Split(' ')[^1], CultureInfo.InvariantCulture));

    public async ValueTask InitializeAsync()
    {
        string found = await Shell.RunAsync(
            "kubectl get crd registrars.edgetier.dev edgeproxies.edgetier.dev --ignore-not-found -o name; kubectl get namespace edgetier --ignore-not-found -o name");
        Assert.True(found is "", $"These tests install and remove EdgeTier, so they need a cluster without it. This one has: {found}");
        _isOurs = true;
        await InstallAsync();
    }

    public async ValueTask DisposeAsync()
    {
        if (!_isOurs) return;
        await UninstallAsync();
        await Shell.RunAsync("kubectl delete --ignore-not-found -f crds; kubectl delete namespace edgetier --ignore-not-found --wait=false");
    }

    [GeneratedRegex("```sh\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CodeBlock();
}
