using System.Net;
using System.Net.Sockets;
using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Processes.Peers;

public sealed class TrunkTests
{
    private const string Number = "+15555550100";

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public async Task A_number_goes_to_the_first_trunk_and_to_the_second_once_the_first_is_dead(Transport transport)
    {
        await using var tier = new Tier();
        Sipp first = await Sipp.ServeAsync(tier, transport), second = await Sipp.ServeAsync(tier, transport);
        await tier.StartAsync(edges: 1, "--upstream", $"{second.Uri};priority=2", "--upstream", $"{first.Uri};priority=1");
        Phone alice = await tier.PhoneAsync("alice");

        SipText invite = await first.TakesCallAsync(alice, Tier.UriOf(Number));
        Assert.StartsWith($"INVITE sip:{Number}@{Sipp.Host}:{first.Port}", invite.StartLine);
        Assert.Equal($"<{alice.Uri}>", invite["P-Asserted-Identity"]);
        Assert.Empty(second.Calls);

        await first.Process.KillAsync();
        await second.TakesCallAsync(alice, Tier.UriOf(Number));
    }

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public async Task A_trusted_trunk_calls_in_without_a_challenge(Transport transport)
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1, "--trust", Sipp.Host);
        Phone bob = await tier.PhoneAsync("bob");

        Child trunk = Sipp.Call(tier, Number, "trunk.test", bob.Uri, tier.Registrar.Uri(transport));
        IncomingCall call = await bob.AnswerAsync();

        Assert.DoesNotContain("SIP/2.0 407", await trunk.SucceedsAsync());
        await call.Ended.SoonAsync();
    }

    [Fact]
    public async Task A_connection_that_a_firewall_has_forgotten_is_replaced()
    {
        Isolation.Require();
        await using var tier = new Tier();
        using var trunk = new TcpListener(IPAddress.Loopback, Ports.Next());
        trunk.Start();
        await tier.StartAsync(edges: 0, "--upstream", $"sip:{trunk.LocalEndpoint};transport=tcp");
        using Socket first = await trunk.AcceptSocketAsync(TestContext.Current.CancellationToken).AsTask().SoonAsync();

        // The rule names this one connection.
        (int from, int to) = (((IPEndPoint)first.RemoteEndPoint!).Port, ((IPEndPoint)trunk.LocalEndpoint).Port);
        await tier.Run("nft", $"table ip forgotten{to} {{ chain input {{ type filter hook input priority 0; tcp sport {from} tcp dport {to} drop; }}; }}").SucceedsAsync();

        using Socket second = await trunk.AcceptSocketAsync(TestContext.Current.CancellationToken).AsTask().SoonAsync("a new connection");
        Assert.NotEqual(first.RemoteEndPoint, second.RemoteEndPoint);
        await tier.Run("nft", $"delete table ip forgotten{to}").SucceedsAsync();
    }

    [Fact]
    public async Task A_trunk_at_another_address_is_refused()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 0, "--trust", "127.0.0.9");

        Child trunk = Sipp.Call(tier, Number, "trunk.test", Tier.UriOf("bob"), tier.Registrar.Uri(Transport.Udp));

        Assert.Equal(1, await trunk.ExitCodeAsync());
        Assert.Contains("SIP/2.0 403", trunk.Output);
    }

    [Fact]
    public async Task Voicemail_takes_the_calls_of_a_user_who_is_unreachable_busy_or_does_not_answer()
    {
        await using var tier = new Tier();
        Sipp voicemail = await Sipp.ServeAsync(tier);
        await tier.StartAsync(edges: 1, "--voicemail", $"sip:voicemail@{Sipp.Host}:{voicemail.Port}", "--no-answer-timeout", "3");
        Phone alice = await tier.PhoneAsync("alice");

        await GoesToVoicemailAsync(503);

        Phone bob = await tier.PhoneAsync("bob");
        await GoesToVoicemailAsync(408);
        await (await bob.RingsAsync()).Ended.SoonAsync();

        bob.OnLoop(() => bob.Softphone.OnCall = call => call.Reject(486));
        await GoesToVoicemailAsync(486);

        async Task GoesToVoicemailAsync(int cause)
        {
            SipText invite = await voicemail.TakesCallAsync(alice, Tier.UriOf("bob"));
            Assert.Equal($"INVITE sip:voicemail@{Sipp.Host}:{voicemail.Port};target=sip%3Abob%40example.com;cause={cause} SIP/2.0", invite.StartLine);
            Assert.Contains(Tier.UriOf("bob"), invite["History-Info"]);
        }
    }

    [Fact]
    public async Task A_trunk_is_found_by_SRV_and_its_second_record_stands_in_for_its_first()
    {
        await using var tier = new Tier();
        Sipp first = await Sipp.ServeAsync(tier), second = await Sipp.ServeAsync(tier);
        int dns = Ports.Next();
        await tier.Run(
            "dnsmasq",
            "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts", "--local=/#/", "--bind-interfaces", "--listen-address=127.0.0.1", $"--port={dns}",
            $"--host-record=gateway.test,{Sipp.Host}",
            $"--srv-host=_sip._udp.trunk.test,gateway.test,{first.Port},10",
            $"--srv-host=_sip._udp.trunk.test,gateway.test,{second.Port},20").SaysAsync("started");
        await tier.StartAsync(edges: 1, "--upstream", "sip:trunk.test", "--dns-server", $"127.0.0.1:{dns}");
        Phone alice = await tier.PhoneAsync("alice");
        await first.Process.SaysAsync("OPTIONS sip:trunk.test");

        Assert.Equal($"INVITE sip:{Number}@trunk.test SIP/2.0", (await first.TakesCallAsync(alice, Tier.UriOf(Number))).StartLine);
        await first.Process.KillAsync();
        await second.TakesCallAsync(alice, Tier.UriOf(Number));
    }

    [Fact]
    public async Task A_trunk_over_TLS_gets_calls_only_if_its_certificate_is_for_its_address_and_from_a_trusted_root()
    {
        await using var tier = new Tier();
        Sipp behindImpostors = await Sipp.ServeAsync(tier), behindTrunk = await Sipp.ServeAsync(tier);
        string wrongName = await StartTrunkAsync("wrong-name", tier.Authority, "elsewhere.test", behindImpostors);
        string wrongRoot = await StartTrunkAsync("wrong-root", new Authority(), Kamailio.Host, behindImpostors);
        string right = await StartTrunkAsync("right", tier.Authority, Kamailio.Host, behindTrunk);
        await tier.StartAsync(edges: 1, "--upstream-ca", tier.CaFile, "--upstream", wrongName, "--upstream", wrongRoot, "--upstream", $"{right};priority=1");

        await behindTrunk.TakesCallAsync(await tier.PhoneAsync("alice"), Tier.UriOf(Number));

        Assert.Empty(behindImpostors.Calls);
        Assert.True(await tier.Registrar.MetricAsync("edgetier_refused_total", "tls_failed") >= 2);

        async Task<string> StartTrunkAsync(string name, Authority issuer, string host, Sipp behind)
        {
            (string certificate, string key) = (tier.PathOf($"{name}.crt"), tier.PathOf($"{name}.key"));
            issuer.Issue(certificate, key, host);
            Kamailio trunk = await Kamailio.StartAsync(tier, "tls-trunk.cfg", Transport.Tls, ("BEHIND", behind.Uri), ("CERTIFICATE", certificate), ("KEY", key));
            return trunk.Uri(Transport.Tls).ToString();
        }
    }
}
