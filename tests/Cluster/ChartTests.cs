namespace EdgeTier.Tests.Cluster;

public sealed class ChartTests : ClusterTest
{
    [Fact]
    public async Task The_chart_lints_and_refuses_bad_values()
    {
        Assert.Contains("0 chart(s) failed", await Shell.RunAsync("helm lint --strict charts/edgetier --set image.repository=localhost/edgetier,turn.enabled=true"));
        Assert.Contains("Set image.repository", (await Shell.TryAsync("helm template charts/edgetier")).Errors);
        Assert.Contains("replica", (await Shell.TryAsync("helm template charts/edgetier --set image.repository=localhost/edgetier,operator.replica=2")).Errors);
    }

    [Fact]
    public async Task The_chart_renders_what_monitoring_needs_and_invents_no_link()
    {
        const string Render = "helm template charts/edgetier --set image.repository=localhost/edgetier,"
            + "monitoring.podMonitor.enabled=true,monitoring.rules.enabled=true,monitoring.dashboard.enabled=true";

        string plain = await Shell.RunAsync(Render);

        Assert.All(["kind: PodMonitor", "kind: PrometheusRule", "grafana_dashboard: \"1\"", "\"legendFormat\": \"{{pod}} {{namespace}}\""], part => Assert.Contains(part, plain));
        Assert.DoesNotContain("runbook_url", plain);
        Assert.Contains(
            "runbook_url: https://git.example.com/docs/runbooks.md#edgetierlinkdown", await Shell.RunAsync($"{Render},monitoring.rules.runbookBaseUrl=https://git.example.com/"));
        Assert.Contains("not both", (await Shell.TryAsync($"{Render},monitoring.scrapeAnnotations=true")).Errors);
    }

    [Fact]
    public async Task Scrape_annotations_go_on_the_operator_and_it_is_told_to_put_them_on_its_pods()
    {
        const string Render = "helm template charts/edgetier --show-only templates/operator.yaml --set image.repository=localhost/edgetier";

        string plain = await Shell.RunAsync(Render), annotated = await Shell.RunAsync($"{Render},monitoring.scrapeAnnotations=true");

        foreach (string part in (string[])["prometheus.io/scrape: \"true\"", "prometheus.io/port: \"9080\"", "- --scrape-annotations"])
        {
            Assert.Contains(part, annotated);
            Assert.DoesNotContain(part, plain);
        }
    }

    [Fact]
    public async Task A_CRD_changes_with_the_chart()
    {
        Task<string> FieldTypeAsync() =>
            FieldAsync("crd edgeproxies.edgetier.dev", "{.spec.versions[0].schema.openAPIV3Schema.properties.spec.properties.laterField.type}");

        await Shell.RunAsync("""
            next=$(mktemp -d)
            trap 'rm -r "$next"' EXIT
            cp -RL charts/edgetier/. "$next"
            sed -i -E 's/^( +)externalRegistrar:$/\1laterField: {type: string}\n&/' "$next/definitions/edgeproxies.edgetier.dev.yaml"
            helm upgrade edgetier "$next" --namespace edgetier --reuse-values
            """);
        Assert.Equal("string", await FieldTypeAsync());

        await Shell.RunAsync("helm upgrade edgetier charts/edgetier --namespace edgetier --reuse-values");
        Assert.Equal("", await FieldTypeAsync());
    }

    [Fact]
    public async Task The_API_server_refuses_what_the_schemas_forbid()
    {
        async Task<string> ErrorAsync(string name, string spec) => (await Shell.TryAsync(
            "kubectl apply --dry-run=server -f -", $"apiVersion: edgetier.dev/v1alpha1\nkind: EdgeProxy\nmetadata: {{name: {name}}}\nspec: {{{spec}}}")).Errors;

        Assert.Equal("", await ErrorAsync("edge", "registrar: main"));
        Assert.Contains("metadata.name", await ErrorAsync("edge.one", "registrar: main"));
        Assert.Contains("65535", await ErrorAsync("edge", "listeners: [{transport: UDP, port: 70000}]"));
        Assert.Contains("SCTP", await ErrorAsync("edge", "listeners: [{transport: SCTP, port: 5060}]"));
    }

    [Fact]
    public async Task The_CRDs_survive_uninstalling_and_one_namespace_is_enough()
    {
        await Release.UninstallAsync();
        try
        {
            await Shell.RunAsync($"helm install voice charts/edgetier --wait --set image.repository={Settings.Repository},image.tag={Settings.Tag},namespaced=true,crds.install=false");
            string[] proxies = await TierAsync(edge: "replicas: 1,");

            Assert.DoesNotContain("ClusterRole", await Shell.RunAsync("helm get manifest voice"));

            // Calls do not need the operator.
            await Shell.RunAsync("helm uninstall voice --wait");
            await Phones.TalkAsync(Phones.Over("udp", proxies), Phones.Over("tcp", proxies));
        }
        finally
        {
            await Release.InstallAsync();
        }
    }

    [Fact]
    public async Task Coturn_takes_its_secret_and_will_not_relay_into_the_cluster()
    {
        await Shell.RunAsync("helm install voice charts/edgetier --wait --set "
            + $"image.repository={Settings.Repository},operator.replicas=0,namespaced=true,crds.install=false,turn.enabled=true,turn.image={Settings.TurnImage}");
        string secret = await Shell.RunAsync("kubectl get secret voice-edgetier-turn -o jsonpath={.data.secret} | base64 -d");
        string node = await FieldAsync("pods", "{.items[0].status.hostIP}");
        async Task<string> RelayAsync(string shared) => (await Shell.TryAsync($"timeout 60 turnutils_uclient -u alice -W {shared} -c -n 1 -e {node} {node} 2>&1")).Output;

        Assert.Contains("403", await RelayAsync(secret));
        Assert.Contains("Cannot complete Allocation", await RelayAsync("wrong"));
        await Shell.RunAsync("helm upgrade voice charts/edgetier --reuse-values");
        Assert.Equal(secret, await Shell.RunAsync("kubectl get secret voice-edgetier-turn -o jsonpath={.data.secret} | base64 -d"));
    }
}
