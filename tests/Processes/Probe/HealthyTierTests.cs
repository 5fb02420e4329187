using System.Text.RegularExpressions;
using static EdgeTier.Tests.Processes.Probe.ProbeRun;

namespace EdgeTier.Tests.Processes.Probe;

public sealed class HealthyTierTests
{
    [Fact]
    public async Task Every_transport_and_family_passes_while_the_users_own_phone_hears_nothing_and_stays_registered()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);
        Phone own = await tier.PhoneAsync("alice");
        int disturbed = 0;
        own.OnLoop(() => own.Softphone.Client.OnRequest += _ => disturbed++);

        ProbeRun run = await OfAsync(tier, "alice", ["--ca", tier.CaFile, .. Through(Enum.GetValues<Transport>().Select(transport => tier.Edges[0].Uri(transport, "localhost")))]);

        Assert.Equal(Enumerable.Repeat(AllPassed, 10), run.Outcomes);
        Assert.Equal(10, run.Flows.Select(flow => (string?)flow!["address"]).Distinct().Count());
        Assert.Equal((0, true), (run.ExitCode, (bool)run.Report["ok"]!));
        Assert.Equal(0, own.OnLoop(() => disturbed));
        Assert.Equal(1, await BindingsAsync(tier, "alice"));
    }

    [Fact]
    public async Task With_no_proxy_given_it_checks_each_server_that_DNS_names_and_prints_a_table()
    {
        await using var tier = new Tier();
        await tier.StartAsync();
        int port = Ports.Next();
        await tier.Run(
            "dnsmasq",
            [
                "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--bind-interfaces", "--listen-address=127.0.0.1", $"--port={port}", "--local=/#/",
                "--host-record=edges.example.com,127.0.0.1,::1", .. tier.Edges.Select(edge => $"--srv-host=_sip._tcp.example.com,edges.example.com,{edge.Port()}"),
            ]).SaysAsync("started");
        await File.WriteAllTextAsync(tier.PathOf("password"), "secret-bob\r\n", TestContext.Current.CancellationToken);

        string table = await tier.Run(
            Paths.EdgeTier, "probe", "--user", "sip:bob@example.com", "--password-file", "password", "--dns-server", $"127.0.0.1:{port}", "--family", "ipv4", "--timeout", "30").SucceedsAsync();

        Assert.All(tier.Edges, edge => Assert.Matches($@"tcp://127.0.0.1:{edge.Port()} +register +ok +\d+ ms", table));
        Assert.EndsWith("2 of 2 flows passed every check for bob@example.com.", table);
        Assert.DoesNotContain("secret-bob", table);
    }

    [Fact]
    public async Task Without_a_GRUU_it_calls_only_a_user_who_has_no_other_phone()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);
        Meddler withoutGruu = tier.Own(new Meddler(tier.Edges[0], message => Regex.Replace(message, ";(pub|temp)-gruu=\"[^\"]*\"", "")));
        Phone own = await tier.PhoneAsync("bob");
        List<string> arrived = [];
        own.OnLoop(() => own.Softphone.Client.OnRequest += request => arrived.Add($"{request.Method}"));

        ProbeRun alone = await OfAsync(tier, "alice", Through(withoutGruu));
        ProbeRun quiet = await OfAsync(tier, "alice", ["--never-invite", .. Through(withoutGruu)]);
        ProbeRun accompanied = await OfAsync(tier, "bob", Through(withoutGruu));

        Assert.All([alone, quiet, accompanied], run => Assert.Equal([AllPassed], run.Outcomes));
        Assert.Equal(["INVITE", "OPTIONS", "OPTIONS"], new[] { alone, quiet, accompanied }.Select(run => run.Detail("call").Split(' ')[0]));
        Assert.Equal(["Options"], own.OnLoop(arrived.ToList));
    }

    [Fact]
    public async Task A_real_message_that_comes_during_a_probe_is_not_taken_and_an_interrupted_probe_leaves_no_binding()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);
        Phone bob = await tier.PhoneAsync("bob");
        Meddler noStun = tier.Own(new Meddler(tier.Edges[0], message => message[0] == '\u0001' ? null : message));
        Child probe = Start(tier, "alice", Through(noStun));
        await Wait.UntilAsync(() => noStun.Seen.Any(message => message.StartsWith("BYE", StringComparison.Ordinal)));

        Assert.Equal(480, await bob.SendAsync("MESSAGE", Tier.UriOf("alice")));
        Assert.Contains(noStun.Seen, message => message.StartsWith("MESSAGE", StringComparison.Ordinal));
        probe.Send(Signal.Term);

        Assert.Equal(130, await probe.ExitCodeAsync());
        Assert.Equal(0, await BindingsAsync(tier, "alice"));
    }
}
