using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Cluster;

public sealed class UpkeepTests : ClusterTest
{
    private const string Everything = "all,configmaps,secrets,persistentvolumeclaims,poddisruptionbudgets,networkpolicies,controllerrevisions";

    [Fact]
    public async Task A_tier_scales_is_repaired_and_leaves_only_what_is_the_users()
    {
        string[] proxies = await TierAsync();

        await Shell.RunAsync($"kubectl scale {Edge} --replicas 3");
        string[] more = await SettledAsync();
        Assert.Equal(proxies, more[..4]);
        await Phones.UnregisterAsync(await Phones.TalkAsync([more[4]], [more[5]]));
        await Shell.RunAsync($"kubectl scale {Edge} --replicas 2");
        Assert.Equal(proxies, await SettledAsync());
        Assert.Equal("edge-0 edge-1 main-link", await FieldAsync("services", "{.items[*].metadata.name}"));

        await Shell.RunAsync("kubectl delete service/edge-0 service/main-link poddisruptionbudget/edge networkpolicy/main-registrar; kubectl scale statefulset edge --replicas 5");
        await PatchAsync("service edge-1", "externalTrafficPolicy: Cluster");
        await Eventually.PassesAsync(async () => Assert.Equal("Local Local", await FieldAsync("service edge-0 edge-1", "{.items[*].spec.externalTrafficPolicy}")));
        await Eventually.PassesAsync(() => Shell.RunAsync("kubectl get service/main-link poddisruptionbudget/edge networkpolicy/main-registrar"));
        await Eventually.PassesAsync(async () => Assert.Equal("2", await FieldAsync("statefulset edge", "{.spec.replicas}")));
        Assert.Equal(proxies, await SettledAsync());
        await Phones.UnregisterAsync(await Phones.TalkAsync([proxies[1]], [proxies[3]]));

        // An annotation on each resource causes a reconcile and nothing else.
        await Eventually.PassesAsync(async () =>
        {
            double writes = await Release.MetricAsync("edgetier_operator_writes_total"), reconciles = await Release.MetricAsync("edgetier_operator_reconciles_total");
            await Shell.RunAsync($"kubectl annotate --overwrite {Registrar} {Edge} touched={Guid.NewGuid()}");
            await Eventually.PassesAsync(async () => Assert.True(await Release.MetricAsync("edgetier_operator_reconciles_total") >= reconciles + 2));
            Assert.Equal(writes, await Release.MetricAsync("edgetier_operator_writes_total"));
        });

        await Shell.RunAsync($"kubectl delete {Registrar} {Edge}");
        await Eventually.PassesAsync(async () => Assert.Equal(
            ["persistentvolumeclaim/main-data", "secret/sip-users"],
            (await Shell.RunAsync($"kubectl get {Everything} -o name | grep -v -e kube-root-ca -e default-token")).Split('\n').Order()));
    }

    [Fact]
    public async Task Each_mistake_says_what_to_change_while_the_tier_keeps_serving()
    {
        await Shell.RunAsync("kubectl create service clusterip main-link --tcp 1");
        await ApplyTierAsync(edge: "replicas: 1,");
        Assert.Contains("Create it with users.csv", await ConditionsAsync(Registrar, "Ready=SecretMissing Degraded=SecretMissing"));
        await UsersAsync("alice", "bob");
        Assert.Contains("Service main-link exists", await ConditionsAsync(Registrar, "Degraded=NameTaken"));
        Assert.Equal("1", await FieldAsync("service main-link", "{.metadata.ownerReferences}{.spec.ports[*].port}"));
        await Shell.RunAsync("kubectl delete service main-link");
        string[] proxies = await SettledAsync();
        Softphone[] phones = await Phones.TalkAsync(Phones.Over("udp", proxies), Phones.Over("tcp", proxies));
        string pods = await PodsAsync();

        async Task MistakeAsync(string resource, string reason, string advice, Func<Task> make, Func<Task> mend)
        {
            await make();
            Assert.Contains(advice, await ConditionsAsync(resource, $"Ready=Serving Degraded={reason}"));
            await Phones.TalkAsync(phones[0], phones[1]);
            await mend();
            await ConditionsAsync(resource, "Ready=Serving Degraded=Healthy");
        }

        Task WrongFieldAsync(string resource, string reason, string advice, string wrong, string right) =>
            MistakeAsync(resource, reason, advice, () => PatchAsync(resource, wrong), () => PatchAsync(resource, right));

        await MistakeAsync(Registrar, "SecretMissing", "Create it", () => Shell.RunAsync("kubectl delete secret sip-users"), () => UsersAsync("alice", "bob"));
        await MistakeAsync(Registrar, "SecretInvalid", "line 1", () => SecretAsync("sip-users", ("users.csv", "name\nalice\n")), () => UsersAsync("alice", "bob"));
        await WrongFieldAsync(Registrar, "InvalidSpec", "Set spec.replicas to 1", "replicas: 2", "replicas: 1");
        await WrongFieldAsync(Registrar, "InvalidSpec", "spec.domains has 'example.com:5060'", "domains: ['example.com:5060']", "domains: [example.com]");
        await WrongFieldAsync(Edge, "RegistrarMissing", "correct spec.registrar", "registrar: other", "registrar: main");
        await WrongFieldAsync(Edge, "SecretInvalid", "tls.crt is missing", "tlsSecret: sip-users", "tlsSecret: null");
        await WrongFieldAsync(Edge, "InvalidSpec", "both use TCP port 5060", "listeners: [{transport: TCP, port: 5060}, {transport: WS, port: 5060}]", "listeners: null");
        await WrongFieldAsync(Edge, "Rejected", "nodeSelecter", "podTemplate: {spec: {nodeSelecter: {a: b}}}", "podTemplate: null");
        await WrongFieldAsync(Registrar, "Rejected", "no PriorityClass with name absent", "podTemplate: {spec: {priorityClassName: absent}}", "podTemplate: null");

        Assert.Equal(pods, await PodsAsync());
        Assert.Contains("RegistrarMissing", await FieldAsync("events --field-selector type=Warning", "{.items[*].reason}"));
    }

    [Fact]
    public async Task A_node_port_that_is_refused_is_cured_by_correcting_it()
    {
        await UsersAsync("alice", "bob");
        await ApplyTierAsync(edge: "replicas: 1, listeners: [{transport: TCP, port: 5060, nodePort: 5060}],");
        Assert.Contains("valid range", await ConditionsAsync(Edge, "Degraded=Rejected"));
        await Eventually.PassesAsync(() => Shell.RunAsync("kubectl get pod edge-0"));

        await PatchAsync(Edge, "listeners: [{transport: TCP, port: 5060}]");

        string[] proxies = await SettledAsync();
        await Phones.TalkAsync(proxies, proxies);
    }

    [Fact]
    public async Task Resources_that_are_made_again_take_back_their_orphans()
    {
        const string Owners = "{.items[*].metadata.ownerReferences[*].kind}", Objects = "service/main-link statefulset/main-registrar service/edge-0 statefulset/edge";
        string[] proxies = await TierAsync();
        string pods = await PodsAsync(), keys = await FieldAsync("secret main-keys", "{.data}");

        await Shell.RunAsync($"kubectl delete {Registrar} {Edge} --cascade=orphan");
        Assert.Equal("", await FieldAsync(Objects, Owners));
        await ApplyTierAsync();

        Assert.Equal(proxies, await SettledAsync());
        Assert.Equal((pods, keys), (await PodsAsync(), await FieldAsync("secret main-keys", "{.data}")));
        Assert.Equal("Registrar Registrar EdgeProxy EdgeProxy", await FieldAsync(Objects, Owners));
        await Shell.RunAsync($"kubectl annotate {Registrar} edgetier.dev/rotate-keys=now");
        await Eventually.PassesAsync(async () => Assert.Equal("2", await FieldAsync(Registrar, "{.status.activeKey}")));
    }

    [Fact]
    public async Task Kubernetes_accepts_every_object_of_the_full_example()
    {
        // With no pods, nothing dials the example's hosts.
        await Shell.RunAsync("""
            kubectl create secret generic redis --from-literal url=redis://redis:6379
            kubectl create secret generic edgetier-turn --from-literal secret=sesame
            folder=$(mktemp -d)
            openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout "$folder/tls.key" -out "$folder/tls.crt"
            kubectl create secret tls sip-tls --cert "$folder/tls.crt" --key "$folder/tls.key"
            kubectl create secret generic pbx-ca --from-file ca.crt="$folder/tls.crt"
            rm -r "$folder"
            kubectl create quota no-pods --hard pods=0
            """);
        await UsersAsync("alice");
        await Shell.RunAsync("sed 's/mode: LoadBalancer/mode: NodePort/' crds/examples/production.yaml | kubectl apply -f -");

        foreach (string resource in (string[])[Registrar, Edge]) await ConditionsAsync(resource, "Ready=PodsNotReady Degraded=Healthy");
        await Eventually.PassesAsync(async () => Assert.Contains("sip:edge-2.sip.example.com:", await FieldAsync(Edge, "{.status.outboundProxySet}")));
        Assert.Equal("3 3", await FieldAsync("statefulsets", "{.items[*].spec.replicas}"));
    }

    [Fact]
    public async Task A_field_of_the_pod_is_removed_through_kubectl_apply()
    {
        const string Groups = "{.items[*].spec.template.spec.securityContext.fsGroup}", Removal = "podTemplate: {spec: {securityContext: {fsGroup: {$patch: delete}}}},";
        await UsersAsync("alice");

        await ApplyTierAsync(registrar: "replicas: 0,", edge: $"replicas: 0, {Removal}");
        foreach (string resource in (string[])[Registrar, Edge]) await ConditionsAsync(resource, "Ready=ScaledToZero Degraded=Healthy");
        Assert.Equal("1654", await FieldAsync("statefulsets", Groups));

        await ApplyTierAsync(registrar: $"replicas: 0, {Removal}", edge: $"replicas: 0, {Removal}");
        await ConditionsAsync(Registrar, "Degraded=Healthy");
        Assert.Equal("", await FieldAsync("statefulsets", Groups));
    }
}
