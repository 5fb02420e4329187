using System.Collections.Concurrent;
using System.Diagnostics;
using EdgeTier.Sip.Client;
using Xunit.Sdk;

namespace EdgeTier.Tests.Cluster;

public sealed class UpgradeTests : ClusterTest
{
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
    public async Task A_bad_image_stops_at_one_edge_and_a_good_one_mends_it()
    {
        string[] proxies = Phones.Over("tcp", await TierAsync());
        Softphone[] phones = await Phones.TalkAsync(proxies, proxies);
        string first = await FieldAsync("pod edge-0", "{.metadata.uid}");

        await PatchAsync(Edge, "image: localhost/absent:dev, podTemplate: {spec: {containers: [{name: edgetier, imagePullPolicy: Never}]}}");
        Assert.StartsWith("edge-1 cannot start", await ConditionsAsync(Edge, "Progressing=RollingOut Degraded=PodFailing"));
        await Phones.TalkAsync(phones[0], phones[1]);

        await PatchAsync(Edge, "image: null, podTemplate: null");
        await SettledAsync();
        Assert.Equal(first, await FieldAsync("pod edge-0", "{.metadata.uid}"));
    }

    private async Task UpgradeUnderCallsAsync(string registrar)
    {
        await UsersAsync(Enumerable.Range(0, 12).Select(number => $"user{number}"));
        await ApplyTierAsync(registrar);
        string[] proxies = await SettledAsync(), udp = Phones.Over("udp", proxies), tcp = Phones.Over("tcp", proxies);
        string[][] kinds = [tcp, udp, [tcp[0]], [tcp[1]], [udp[0]], [udp[1]]];
        Softphone[] phones = await Task.WhenAll(Enumerable.Range(0, 12).Select(number => Phones.RegisterAsync($"user{number}", kinds[number % kinds.Length])));
        string tag = (await FieldAsync("pod edge-0", "{.spec.containers[0].image}")).EndsWith($":{Settings.Tag}", StringComparison.Ordinal) ? Settings.NextTag : Settings.Tag;

        long started = Stopwatch.GetTimestamp();
        Task upgrade = UpgradeAsync(tag);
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
        Note($"upgraded in {took.TotalSeconds:0} s; {calls.Count} calls, {lost.Count} lost; "
            + $"set-up median {setUp[setUp.Length / 2].TotalMilliseconds:0} ms, longest {setUp[^1].TotalSeconds:0.0} s");
        Assert.True(lost.IsEmpty, string.Join('\n', lost));
    }

    private async Task UpgradeAsync(string tag)
    {
        await Release.UpgradeAsync($"image.tag={tag}");
        await Eventually.PassesAsync(async () => Assert.All(
            (await FieldAsync("pods --selector app.kubernetes.io/name=edgetier", "{.items[*].spec.containers[0].image}")).Split(' '),
            image => Assert.Equal($"{Settings.Repository}:{tag}", image)));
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
