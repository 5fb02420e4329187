using static EdgeTier.Tests.Processes.Probe.ProbeRun;

namespace EdgeTier.Tests.Processes.Probe;

public sealed class BrokenTierTests
{
    [Fact]
    public async Task A_proxy_that_cannot_be_used_is_reported_with_the_layer_at_fault_and_the_others_are_still_checked()
    {
        await using var tier = new Tier();
        tier.Authority.Issue(tier.CertFile, tier.KeyFile, "127.0.0.1");
        await tier.StartAsync(edges: 1);
        Node edge = tier.Edges[0];
        (object Proxy, string Detail)[] broken =
        [
            ($"tcp://127.0.0.1:{Ports.Next()}", "TCP: Connection refused"),
            ($"udp://127.0.0.1:{Ports.Next()}", "the port cannot be reached"),
            ("sip:nowhere.invalid", "DNS gave no usable address for nowhere.invalid"),
            (edge.Uri(Transport.Tls, "[::1]"), "TLS: the certificate is not for ::1"),
            ($"tls://127.0.0.1:{edge.AdminPort}", "TLS: the handshake failed"),
            ($"ws://127.0.0.1:{edge.AdminPort}", "the server did not agree to SIP over WebSocket"),
        ];

        ProbeRun run = await OfAsync(tier, "alice", ["--ca", tier.CaFile, .. Through([.. broken.Select(way => way.Proxy), edge.Uri(Transport.Tls)])]);
        ProbeRun untrusted = await OfAsync(tier, "alice", Through(edge.Uri(Transport.Wss)));
        ProbeRun refused = await OfAsync(tier, "alice", ["--password", "a guess", .. Through(edge.Uri(Transport.Udp))]);

        Assert.Equal([.. broken.Select(_ => NotRegistered), AllPassed], run.Outcomes);
        Assert.All(broken, (way, index) => Assert.StartsWith(way.Detail, run.Detail("register", index)));
        Assert.StartsWith("TLS: the certificate is not trusted", untrusted.Detail("register"));
        Assert.Matches("^40[13] ", refused.Detail("register"));
        Assert.Equal((1, 3, 3), (run.ExitCode, untrusted.ExitCode, refused.ExitCode));
    }

    [Theory]
    [InlineData("--user 'alice': write it as", "probe", "--user", "alice", "--password", "x")]
    [InlineData("the password is missing", "probe", "--user", "alice@example.invalid")]
    [InlineData("--password-file none: there is no such file", "turn", "--user", "alice@example.invalid", "--password-file", "none")]
    [InlineData("--proxy 'http://localhost': its transport must be", "probe", "--user", "alice@example.invalid", "--password", "x", "--proxy", "http://localhost")]
    public async Task A_bad_option_is_one_line_and_exit_code_2(string problem, params string[] arguments)
    {
        await using var tier = new Tier();

        Child command = tier.Run(Paths.EdgeTier, arguments);

        Assert.Equal(2, await command.ExitCodeAsync());
        Assert.StartsWith($"edgetier: {problem}", Assert.Single(command.Lines));
    }
}
