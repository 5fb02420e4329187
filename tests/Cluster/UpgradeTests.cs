using System.Collections.Concurrent;
using System.Diagnostics;
using EdgeTier.Sip.Client;
using Xunit.Sdk;

namespace EdgeTier.Tests.Cluster;

public sealed class UpgradeTests : ClusterTest
{
    private const int Users = 12;

    private static readonly TimeSpan BetweenCalls = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan CallLength = TimeSpan.FromSeconds(2);

    [Fact]
    public Task A_tier_on_the_embedded_store_upgrades_and_loses_no_call() => UpgradeUnderCallsAsync("");

    [Fact]
    public async Task Registrars_that_share_Redis_upgrade_and_lose_no_call()
    {
        await Shell.RunAsync($"""
            kubectl run redis --image {Settings.RedisImage} --image-pull-policy IfNotPresent --port 6379 --expose --command -- redis-server --requirepass sesame --save '' --dir /tmp
            kubectl wait --for condition=Ready pod/redis --timeout 4m
            """);
        await SecretAsync("redis", ("url", "redis://:sesame@redis:6379"));

        await UpgradeUnderCallsAsync("replicas: 2, store: {redisSecret: redis},");
    }

    [Fact]
    public async Task A_bad_image_stops_no_edge_and_a_bad_setting_stops_one()
    {
        string[] proxies = Phones.Over("tcp", await TierAsync());
        Softphone[] phones = await Phones.TalkAsync(proxies, proxies);
        string pods = await PodsAsync(), first = await FieldAsync("pod edge-0", "{.metadata.uid}");

        await PatchAsync(Edge, "image: localhost/absent:dev, podTemplate: {spec: {containers: [{name: edgetier, imagePullPolicy: Never}]}}");
        Assert.Contains("localhost/absent:dev", await ConditionsAsync(Edge, "Ready=Serving Progressing=RollingOut Degraded=PodFailing"));
        Assert.Equal(pods, await PodsAsync());

        await PatchAsync(Edge, "image: null, podTemplate: {spec: {containers: [{name: edgetier, env: [{name: EDGETIER_SOURCE_RATE, value: many}]}]}}");
        Assert.StartsWith("edge-1 exits with code 2: edgetier: EDGETIER_SOURCE_RATE", await ConditionsAsync(Edge, "Progressing=RollingOut Degraded=PodFailing"));
        await Phones.TalkAsync(phones[0], phones[1]);

        await PatchAsync(Edge, "podTemplate: null");
        await SettledAsync();
        Assert.Equal(first, await FieldAsync("pod edge-0", "{.metadata.uid}"));
    }

    [Fact]
    public async Task A_change_that_needs_new_pods_loses_no_call_to_phones_with_two_flows()
    {
        string[] proxies = await TierForCallsAsync(""), udp = Phones.Over("udp", proxies), tcp = Phones.Over("tcp", proxies);

        await UnderCallsAsync([tcp, udp], async () =>
        {
            await PatchAsync(Edge, "listeners: [{transport: UDP, port: 5060}, {transport: TCP, port: 5060}, {transport: WS, port: 80}]");
            string[] after = await SettledAsync();
            Assert.Equal(proxies, after.Except(Phones.Over("ws", after)));
            Assert.Equal(6, after.Length);
        });
    }

    private async Task<string[]> TierForCallsAsync(string registrar)
    {
        await UsersAsync(Enumerable.Range(0, Users).Select(number => $"user{number}"));
        await ApplyTierAsync(registrar, drainSeconds: 30);
        return await SettledAsync();
    }

    private async Task UpgradeUnderCallsAsync(string registrar)
    {
        // The phones with one flow know one edge only, so they have nowhere to go. A call to them is held for 10 s, which
        // must cover the end of the drain and the restart.
        string[] proxies = await TierForCallsAsync(registrar), udp = Phones.Over("udp", proxies), tcp = Phones.Over("tcp", proxies);
        bool isFirst = (await FieldAsync("pod edge-0", "{.spec.containers[0].image}")).EndsWith($":{Settings.Tag}", StringComparison.Ordinal);

        await UnderCallsAsync([tcp, udp, [tcp[0]], [tcp[1]], [udp[0]], [udp[1]]], () => UpgradeAsync(isFirst ? Settings.NextTag : Settings.Tag));
    }

    /// <param name="kinds">The outbound proxies of each kind of phone.</param>
    /// <param name="change">What to do while they call each other.</param>
    private async Task UnderCallsAsync(string[][] kinds, Func<Task> change)
    {
        Softphone[] phones = await Task.WhenAll(Enumerable.Range(0, Users).Select(number => Phones.RegisterAsync($"user{number}", kinds[number % kinds.Length])));
        long started = Stopwatch.GetTimestamp();
        Task upgrade = change();
        ConcurrentQueue<string> lost = [];
        List<Task<TimeSpan>> calls = [];
        var random = new Random(5626);
        using var pace = new PeriodicTimer(BetweenCalls);
        for (; !upgrade.IsCompleted; await pace.WaitForNextTickAsync())
        {
            int caller = random.Next(phones.Length), callee = (caller + random.Next(1, phones.Length)) % phones.Length;
            calls.Add(CallAsync(phones[caller], phones[callee], callerHangsUp: calls.Count % 2 == 0, lost));
        }

        await upgrade;
        TimeSpan took = Stopwatch.GetElapsedTime(started);
        TimeSpan[] setUp = [.. (await Task.WhenAll(calls)).Order()];
        Note($"it took {took.TotalSeconds:0} s; {calls.Count} calls, {lost.Count} lost; "
            + $"set-up median {setUp[setUp.Length / 2].TotalMilliseconds:0} ms, longest {setUp[^1].TotalSeconds:0.0} s");
        Assert.True(lost.IsEmpty, string.Join('\n', lost.Take(30)));
    }

    private async Task UpgradeAsync(string tag)
    {
        await Release.UpgradeAsync($"image.tag={tag}");

        // Seldom, since each kubectl takes CPU from the pods that are restarting.
        await Eventually.PassesAsync(
            async () => Assert.All(
                (await FieldAsync("pods --selector app.kubernetes.io/name=edgetier", "{.items[*].spec.containers[0].image}")).Split(' '),
                image => Assert.Equal($"{Settings.Repository}:{tag}", image)),
            pause: 3_000);
        await SettledAsync();
    }

    private async Task<TimeSpan> CallAsync(Softphone caller, Softphone callee, bool callerHangsUp, ConcurrentQueue<string> lost)
    {
        DateTime started = DateTime.UtcNow;
        TimeSpan setUp = default;
        try
        {
            (PhoneCall outgoing, PhoneCall incoming) = await Phones.CallAsync(caller, callee);
            setUp = DateTime.UtcNow - started;
            await Task.Delay(CallLength);
            await (callerHangsUp ? Phones.HangUpAsync(outgoing, incoming) : Phones.HangUpAsync(incoming, outgoing));
        }
        catch (Exception fault) when (fault is XunitException or TimeoutException)
        {
            lost.Enqueue($"{started:HH:mm:ss.f} to {DateTime.UtcNow:HH:mm:ss.f}, {caller.Client.Aor} to {callee.Client.Aor}: {fault.Message}");
        }

        return setUp;
    }
}
