using System.Text.Json.Nodes;

namespace EdgeTier.Tests.Cluster.Support;

/// <summary>A test with a namespace of its own, which is kubectl's current one, and phones.</summary>
public abstract class ClusterTest : IAsyncLifetime
{
    private protected const string Registrar = "registrar/main";
    private protected const string Edge = "edgeproxy/edge";

    /// <summary>Wherever a cluster may have its pods and Services.</summary>
    private protected const string PrivateNetworks = "[10.0.0.0/8, 100.64.0.0/10, 172.16.0.0/12, 192.168.0.0/16]";

    private readonly string _kubeconfig = Path.GetTempFileName();

    private protected ClusterTest() => Shell = new(_kubeconfig);

    private protected string Namespace { get; } = $"edgetier-test-{Guid.NewGuid().ToString("N")[..8]}";

    private protected Shell Shell { get; }

    private protected Phones Phones { get; } = new();

    public async ValueTask InitializeAsync()
    {
        await File.WriteAllTextAsync(_kubeconfig, await new Shell(Settings.Kubeconfig).RunAsync("kubectl config view --minify --flatten"));
        await Shell.RunAsync($"kubectl create namespace {Namespace}; kubectl config set-context --current --namespace {Namespace}");
        await Eventually.PassesAsync(() => Shell.RunAsync("kubectl get serviceaccount default"));
    }

    public async ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        if (TestContext.Current.TestState?.Result == TestResult.Failed) Console.WriteLine((await Shell.TryAsync("tests/Cluster/bin/describe")).Output);
        await Phones.DisposeAsync();
        await Shell.RunAsync($"kubectl delete edgeproxies,registrars --all; kubectl delete namespace {Namespace} --wait=false");
        File.Delete(_kubeconfig);
    }

    private protected static void Note(string figure) => Console.WriteLine($"    {figure}");

    private protected Task ApplyAsync(string yaml) => Shell.RunAsync("kubectl apply -f -", yaml);

    private protected Task PatchAsync(string resource, string spec) =>
        Shell.RunAsync($"kubectl patch {resource} --type merge --patch-file /dev/stdin", $"spec: {{{spec}}}");

    private protected Task SecretAsync(string name, params (string Key, string Text)[] files) => ApplyAsync(new JsonObject
    {
        ["apiVersion"] = "v1",
        ["kind"] = "Secret",
        ["metadata"] = new JsonObject { ["name"] = name },
        ["stringData"] = new JsonObject(files.Select(file => KeyValuePair.Create(file.Key, (JsonNode?)file.Text))),
    }.ToJsonString());

    private protected Task UsersAsync(params IEnumerable<string> users) =>
        SecretAsync("sip-users", ("users.csv", $"username,password\n{string.Concat(users.Select(user => $"{user},{Phones.PasswordOf(user)}\n"))}"));

    /// <summary>Each text is further fields of a spec, with a comma after each.</summary>
    private protected Task ApplyTierAsync(string registrar = "", string edge = "", int drainSeconds = 10) => ApplyAsync($$"""
        apiVersion: edgetier.dev/v1alpha1
        kind: EdgeProxy
        metadata: {name: edge}
        spec: { {{edge}} registrar: main, drainSeconds: {{drainSeconds}} }
        ---
        apiVersion: edgetier.dev/v1alpha1
        kind: Registrar
        metadata: {name: main}
        spec: { {{registrar}} domains: [example.com], usersSecret: sip-users }
        """);

    /// <summary>Makes a tier for alice and bob, and gives its outbound-proxy-set.</summary>
    private protected async Task<string[]> TierAsync(string registrar = "", string edge = "")
    {
        await UsersAsync("alice", "bob");
        await ApplyTierAsync(registrar, edge);
        return await SettledAsync();
    }

    /// <summary>Waits until both resources serve their latest spec, and gives the outbound-proxy-set.</summary>
    private protected async Task<string[]> SettledAsync()
    {
        foreach (string resource in (string[])[Registrar, Edge]) await ConditionsAsync(resource, "Ready=Serving Progressing=Settled Degraded=Healthy");
        return [.. (await GetAsync(Edge))["status"]!["outboundProxySet"]!.AsArray().Select(uri => (string)uri!)];
    }

    /// <summary>Waits for the latest spec's conditions to have these reasons, and gives the message of the last.</summary>
    private protected async Task<string> ConditionsAsync(string resource, string reasons)
    {
        string message = "";
        await Eventually.PassesAsync(async () =>
        {
            JsonNode found = await GetAsync(resource);
            Assert.Equal((long?)found["metadata"]!["generation"], (long?)found["status"]?["observedGeneration"]);
            foreach (string[] wanted in reasons.Split(' ').Select(reason => reason.Split('=')))
            {
                JsonNode condition = found["status"]!["conditions"]!.AsArray().Single(condition => (string?)condition!["type"] == wanted[0])!;
                message = (string)condition["message"]!;
                Assert.True(wanted[1] == (string?)condition["reason"], $"Wanted {reasons} of {resource}, but it has {condition.ToJsonString()}");
            }
        });
        return message;
    }

    private protected async Task<JsonNode> GetAsync(string what) => JsonNode.Parse(await Shell.RunAsync($"kubectl get {what} -o json"))!;

    private protected Task<string> FieldAsync(string what, string path) => Shell.RunAsync($"kubectl get {what} -o jsonpath='{path}'");

    /// <summary>A text that changes when any pod is replaced or restarts.</summary>
    private protected Task<string> PodsAsync() =>
        FieldAsync("pods --selector edgetier.dev/tier", "{range .items[*]}{.metadata.name} {.metadata.uid} {.status.containerStatuses[0].restartCount}, {end}");

    /// <summary>Deletes a pod, and waits until its successor serves.</summary>
    private protected async Task ReplaceAsync(string pod)
    {
        await Shell.RunAsync($"kubectl delete pod {pod}");
        await Eventually.PassesAsync(() => Shell.RunAsync($"kubectl wait --for condition=Ready pod/{pod} --timeout 10s"));
    }
}
