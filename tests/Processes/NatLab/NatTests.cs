namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>Two baresip phones, each behind a NAT of its own. Alice uses UDP and Bob TCP.</summary>
public sealed class NatTests
{
    private const string OverUdp = $"sip:{Lab.Server}:5060;transport=udp", OverTcp = $"sip:{Lab.Server}:5060;transport=tcp";

    [Fact]
    public async Task Through_NATs_that_preserve_ports_ICE_carries_audio_directly()
    {
        await using var lab = new Lab();
        (Home first, Home second) = await StartAsync(lab, Mapping.Preserving);
        string stun = $";medianat=ice;stunserver=\"stun:{Lab.Server}:{Lab.TurnPort}\"";

        await TalkAsync(new LabPhone(lab, first.Machine, "alice", 450, OverUdp, stun), new LabPhone(lab, second.Machine, "bob", 1000, OverTcp, stun));

        Assert.All([await first.PacketsAsync(), await second.PacketsAsync()], packets => Assert.True(packets.Direct > Home.Audible, $"{packets}"));
    }

    [Fact]
    public async Task Through_NATs_that_randomize_ports_the_relay_carries_audio()
    {
        await using var lab = new Lab();

        await TalkByRelayAsync(lab, await StartAsync(lab, Mapping.Random), "turn");
    }

    /// <summary>
    /// baresip's ICE asks the relay for the other phone's private address too, and gives up the relay altogether when that
    /// is refused. coturn in turn ends an allocation that sends where there is no route. So those packets must vanish silently.
    /// </summary>
    [Fact]
    public async Task Through_NATs_that_randomize_ports_ICE_finds_a_relay_that_discards_what_is_for_private_addresses()
    {
        await using var lab = new Lab();
        (Home, Home) homes = await StartAsync(lab, Mapping.Random, "--allowed-peer-ip=192.168.0.0-192.168.255.255");
        await lab.Internet.ShellAsync("""
            ip link add nowhere up arp off type bridge
            ip route add 192.168.0.0/16 dev nowhere
            """);

        await TalkByRelayAsync(lab, homes, "ice");
    }

    /// <summary>
    /// The callee judges an offer by the address in its <c>o=</c> line, the caller's own, and not by the relay's that audio would use. Only
    /// rewriting the SDP could help it. Browsers do make this call, in their own tests.
    /// </summary>
    [Fact]
    public async Task An_IPv6_only_phones_offer_of_an_IPv4_relay_reaches_an_IPv4_only_baresip_untouched_but_is_refused()
    {
        await using var lab = new Lab();
        (Home home, _) = await StartAsync(lab, Mapping.Random);
        LabHost modern = await lab.AddHostAsync("2001:db8::20/64");
        var alice = new LabPhone(lab, modern, "alice", 450, $"sip:[{Lab.ServerV6}]:5060;transport=udp", await RelayAsync(lab, "alice", "turn", $"[{Lab.ServerV6}]"), "-6");
        var bob = new LabPhone(lab, home.Machine, "bob", 1000, OverTcp);
        await Task.WhenAll(alice.RegisteredAsync(), bob.RegisteredAsync());

        await alice.DialAsync(bob);

        await bob.Process.SaysAsync("SDP offer AF not supported (AF_INET6)");
        await alice.Process.SaysAsync("SIP/2.0 488");
        Assert.Equal(alice.Descriptions, bob.Descriptions);
        Assert.Matches($@"m=audio .*\nc=IN IP4 {Lab.Server}\n", Assert.Single(bob.Descriptions));
    }

    /// <summary>It takes about a minute: once a keep-alive has failed, baresip waits out RFC 5626 §4.5's back-off.</summary>
    [Fact]
    public async Task Phones_notice_that_their_NATs_forgot_them_and_can_be_called_again()
    {
        await using var lab = new Lab();
        (Home first, Home second) = await StartAsync(lab, Mapping.Random);
        LabPhone[] phones = [new(lab, first.Machine, "alice", 450, OverUdp), new(lab, second.Machine, "bob", 1000, OverTcp)];
        await Task.WhenAll(phones.Select(phone => phone.RegisteredAsync()));
        string[] before = [.. phones.Select(phone => phone.PublicEndpoint)];
        Assert.Equal([first.PublicAddress, second.PublicAddress], before.Select(endpoint => endpoint.Split(':')[0]));

        await Task.WhenAll(first.FlushAsync(), second.FlushAsync());

        await Task.WhenAll(phones.Select(phone => phone.Process.SaysAsync("Register: ")));
        await Wait.UntilAsync(() => phones[0].PublicEndpoint != before[0] && phones[1].PublicEndpoint != before[1], "both phones to register from new ports");
        await phones[0].CallAsync(phones[1]);
        await phones[0].HangUpOnAsync(phones[1]);
        await phones[1].CallAsync(phones[0]);
        await phones[0].HangUpOnAsync(phones[1]);
    }

    private static async Task<(Home First, Home Second)> StartAsync(Lab lab, Mapping mapping, params string[] relayArguments)
    {
        await lab.StartAsync();
        await Task.WhenAll(lab.StartEdgeAsync(0, "--flow-timer", "5"), lab.StartRelayAsync(arguments: relayArguments));
        return (await lab.AddHomeAsync(mapping), await lab.AddHomeAsync(mapping));
    }

    private static async Task<string> RelayAsync(Lab lab, string user, string method, string host)
    {
        TurnLogin login = await lab.TurnLoginAsync(user);
        return $";medianat={method};stunserver=\"turn:{host}:{Lab.TurnPort}\";stunuser={login.Username};stunpass={login.Credential}";
    }

    private static async Task TalkByRelayAsync(Lab lab, (Home First, Home Second) homes, string method)
    {
        await TalkAsync(
            new LabPhone(lab, homes.First.Machine, "alice", 450, OverUdp, await RelayAsync(lab, "alice", method, Lab.Server)),
            new LabPhone(lab, homes.Second.Machine, "bob", 1000, OverTcp, await RelayAsync(lab, "bob", method, Lab.Server)));

        Assert.All([await homes.First.PacketsAsync(), await homes.Second.PacketsAsync()], packets => Assert.True(packets is { Relayed: > Home.Audible, Direct: 0 }, $"{packets}"));
    }

    private static async Task TalkAsync(LabPhone caller, LabPhone callee)
    {
        await Task.WhenAll(caller.RegisteredAsync(), callee.RegisteredAsync());
        await caller.CallAsync(callee);
        await Task.WhenAll(caller.HearsAsync(callee), callee.HearsAsync(caller));
        await callee.HangUpOnAsync(caller);

        Assert.True(caller.Descriptions.Length >= 2, "The trace lacks the offer or the answer.");
        Assert.Equal(caller.Descriptions, callee.Descriptions);
    }
}
