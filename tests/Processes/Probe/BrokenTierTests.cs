using System.Text.RegularExpressions;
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

    /// <summary>They run side by side, each as another user, since most have to wait out a time limit.</summary>
    [Fact]
    public async Task Each_fault_fails_its_own_check_and_a_healthy_flow_beside_it_does_not_hide_it()
    {
        (string Outcomes, string Check, string Detail, Func<string, string?> Change)[] faults =
        [
            (NotRegistered, "register", "REGISTER got no answer", _ => null),
            ("passed failed skipped passed passed", "outbound", "the 200 has no Require", message => message.Replace("Require: outbound\r\n", "", StringComparison.Ordinal)),
            ("passed passed failed passed passed", "keepAlive", "STUN: no answer", message => message[0] == '\u0001' ? null : message),
            ("passed passed passed failed passed", "call", "the INVITE ", Dropping("^INVITE")),
            ("passed passed passed failed passed", "call", "the ACK did not arrive", Dropping("^ACK")),
            ("passed passed passed failed passed", "call", "the BYE got", Dropping("^BYE")),
            ("passed passed passed passed failed", "unregister", "500 Sulking", message => message.Contains("REGISTER", StringComparison.Ordinal) && !message.Contains("Contact", StringComparison.Ordinal)
                ? message.Replace("200 OK", "500 Sulking", StringComparison.Ordinal)
                : message),
        ];
        await using var tier = new Tier();
        tier.WriteUsers(faults.Select((_, index) => $"user{index}"));
        await tier.StartAsync(edges: 1);

        ProbeRun[] runs = await Task.WhenAll(faults.Select((fault, index) =>
            OfAsync(tier, $"user{index}", ["--timeout", "12", .. Through(tier.Edges[0].Uri(Transport.Tcp), tier.Own(new Meddler(tier.Edges[0], fault.Change)))])));

        Assert.All(faults, (fault, index) =>
        {
            Assert.Equal([AllPassed, fault.Outcomes], runs[index].Outcomes);
            Assert.StartsWith(fault.Detail, runs[index].Detail(fault.Check, flow: 1));
            Assert.Equal(1, runs[index].ExitCode);
        });
        foreach (int index in Enumerable.Range(0, faults.Length)) Assert.Equal(0, await BindingsAsync(tier, $"user{index}"));
    }

    [Fact]
    public async Task A_flow_that_breaks_is_replaced_so_that_its_binding_can_be_removed()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);

        // The success of a STUN binding becomes an error, which ends the flow (RFC 5626 §4.4.2).
        Meddler refusing = tier.Own(new Meddler(tier.Edges[0], message => message[0] == '\u0001' ? $"\u0001\u0011\0\0{message[4..20]}" : message));
        ProbeRun run = await OfAsync(tier, "alice", Through(refusing));

        Assert.Equal(["passed passed failed passed passed"], run.Outcomes);
        Assert.Equal("STUN: the proxy refused a STUN keep-alive", run.Detail("keepAlive"));
        Assert.Equal(0, await BindingsAsync(tier, "alice"));
    }

    [Fact]
    public async Task An_edge_without_its_registrar_is_down_and_what_it_says_cannot_act_on_the_terminal()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);
        await tier.Registrar.KillAsync();
        Meddler hostile = tier.Own(new Meddler(tier.Edges[0], message => Regex.Replace(message, @"^(SIP/2.0 5\d\d) [^\r]*", "$1 [red]Gone[/] \u001b[2J")));

        Child probe = Start(tier, "alice", Through(hostile));

        Assert.Equal(3, await probe.ExitCodeAsync());
        Assert.Matches(@"register +FAILED +503 \[red]Gone\[/] \\u001b\[2J", probe.Output);
        Assert.DoesNotContain('\u001b', probe.Output);
    }

    [Theory]
    [InlineData("--user 'alice': write it as", "probe", "--user", "alice", "--password", "x")]
    [InlineData("the password is missing", "probe", "--user", "alice@example.invalid")]
    [InlineData("--password-file none: there is no such file", "turn", "--user", "alice@example.invalid", "--password-file", "none")]
    [InlineData("--proxy 'http://localhost': its transport must be", "probe", "--user", "alice@example.invalid", "--password", "x", "--proxy", "http://localhost")]
    [InlineData("--proxy 'tls://localhost/ws': leave out the path", "probe", "--user", "alice@example.invalid", "--password", "x", "--proxy", "tls://localhost/ws")]
    [InlineData("--proxy 'wss://localhost/a b': in its path", "probe", "--user", "alice@example.invalid", "--password", "x", "--proxy", "wss://localhost/a b")]
    public async Task A_bad_option_is_one_line_and_exit_code_2(string problem, params string[] arguments)
    {
        await using var tier = new Tier();

        Child command = tier.Run(Paths.EdgeTier, arguments);

        Assert.Equal(2, await command.ExitCodeAsync());
        Assert.StartsWith($"edgetier: {problem}", Assert.Single(command.Lines));
    }

    private static Func<string, string?> Dropping(string pattern) => message => Regex.IsMatch(message, pattern) ? null : message;
}
