using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;

namespace EdgeTier.Tests.Cluster;

public sealed class RotationTests : ClusterTest
{
    [Fact]
    public async Task Keys_rotate_under_a_call_with_no_restart_and_no_flow_dropped()
    {
        string[] proxies = await TierAsync();
        Softphone alice = await Phones.RegisterAsync("alice", Phones.Over("udp", proxies)), bob = await Phones.RegisterAsync("bob", Phones.Over("tcp", proxies));
        (OutgoingCall outgoing, IncomingCall incoming) = await Phones.CallAsync(alice, bob);
        SipMessage?[] registrations = [.. Phones.Registrations(alice), .. Phones.Registrations(bob)];
        string pods = await PodsAsync();

        await Shell.RunAsync($"kubectl annotate {Registrar} edgetier.dev/rotate-keys=1");
        await EventAsync("KeyRotated");

        Assert.Equal("2", await FieldAsync(Registrar, "{.status.activeKey}"));
        await Phones.HangUpAsync(outgoing, incoming);
        await Phones.TalkAsync(bob, alice);
        Assert.Equal<object?>(registrations, [.. Phones.Registrations(alice), .. Phones.Registrations(bob)], ReferenceEqualityComparer.Instance);
        Assert.Equal(pods, await PodsAsync());
    }

    [Fact]
    public async Task A_rotation_waits_for_every_pod_and_outlives_the_operator()
    {
        await Release.UpgradeAsync("operator.replicas=2");
        string[] proxies = await TierAsync(registrar: "minExpiresSeconds: 1, maxExpiresSeconds: 20, keys: {retentionSeconds: 1},", edge: "replicas: 1,");
        await StartEdgeWithACopyOfTheKeysAsync();

        await Shell.RunAsync($"kubectl annotate {Registrar} edgetier.dev/rotate-keys=1");
        await Eventually.PassesAsync(async () => Assert.Contains("stale to report generation 2", await ConditionsAsync(Registrar, "Progressing=RotatingKeys")));
        string published = await FieldAsync("secret main-keys", @"{.data.next-edge\.crt}"), leader = await Release.LeaderAsync();
        Assert.Equal("1", await FieldAsync(Registrar, "{.status.activeKey}"));
        Assert.True(await Release.MetricAsync("edgetier_operator_key_rotation_age_seconds") > 0);

        await Shell.RunAsync($"kubectl delete pod {leader} --namespace edgetier --grace-period 0 --force");
        await Eventually.PassesAsync(async () => Assert.DoesNotContain(await Release.LeaderAsync(), (string[])[leader, ""]));
        await Shell.RunAsync("kubectl delete pod stale");
        await EventAsync("KeyRetired");

        Assert.Equal(published, await FieldAsync("secret main-keys", @"{.data.edge\.crt}"));
        Assert.Equal("1", await Shell.RunAsync(@"kubectl get secret main-keys -o jsonpath='{.data.ca\.crt}' | base64 -d | grep -c BEGIN"));

        // A new link, under the new CA alone.
        await ReplaceAsync("edge-0");
        await Phones.TalkAsync(Phones.Over("tcp", proxies), Phones.Over("tcp", proxies));
        await Release.UpgradeAsync("operator.replicas=1");
    }

    private Task EventAsync(string reason) =>
        Eventually.PassesAsync(async () => Assert.NotEqual("", await Shell.RunAsync($"kubectl get events --field-selector reason={reason} -o name")));

    private async Task StartEdgeWithACopyOfTheKeysAsync()
    {
        await ApplyAsync($$"""
            apiVersion: v1
            kind: Secret
            metadata: {name: stale}
            data: {{await FieldAsync("secret main-keys", "{.data}")}}
            ---
            apiVersion: v1
            kind: Pod
            metadata: {name: stale, labels: {edgetier.dev/tier: main, app.kubernetes.io/component: edge} }
            spec:
              volumes: [{name: keys, secret: {secretName: stale} }]
              containers:
                - name: edgetier
                  image: {{Settings.Repository}}:{{Settings.Tag}}
                  args: [edge, --name=stale, --keys=/keys, "--registrar=grpc://main-link:7000", "--listen=udp://0.0.0.0:5060", "--admin=0.0.0.0:9060"]
                  ports: [{name: admin, containerPort: 9060}]
                  volumeMounts: [{name: keys, mountPath: /keys}]
            """);
        await Shell.RunAsync("kubectl wait --for condition=Ready pod/stale --timeout 4m");
    }
}
