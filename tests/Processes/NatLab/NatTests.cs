namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>Two baresip phones, each behind a NAT of its own. Alice uses UDP and Bob TCP.</summary>
public sealed class NatTests
{
    private const string OverUdp = $"sip:{Lab.Server}:5060;transport=udp", OverTcp = $"sip:{Lab.Server}:5060;transport=tcp";

    /// <summary>Half of the packets that two seconds of audio take.</summary>
    private const int Audible = 50;

    [Fact]
    public async Task Through_NATs_that_preserve_ports_ICE_carries_audio_directly()
    {
        await using var lab = new Lab();
        (Home first, Home second) = await StartAsync(lab, Mapping.Preserving);
        string stun = $";medianat=ice;stunserver=\"stun:{Lab.Server}:{Lab.TurnPort}\"";

        await TalkAsync(new LabPhone(lab, first.Machine, "alice", 450, OverUdp, stun), new LabPhone(lab, second.Machine, "bob", 1000, OverTcp, stun));

        Assert.All([await first.PacketsAsync(), await second.PacketsAsync()], packets => Assert.True(packets.Direct > Audible, $"{packets}"));
    }

    /// <summary>
    /// baresip's ICE asks the relay for the other phone's private address too, and gives up the relay altogether when that
    /// is refused. So the chart's relay serves its plain TURN only.
    /// </summary>
    [Theory]
    [InlineData("turn")]
    public async Task Through_NATs_that_randomize_ports_the_relay_carries_audio(string method, params string[] relayArguments)
    {
        await using var lab = new Lab();
        (Home first, Home second) = await StartAsync(lab, Mapping.Random, relayArguments);

        await TalkAsync(
            new LabPhone(lab, first.Machine, "alice", 450, OverUdp, await RelayAsync(lab, "alice", method, Lab.Server)),
            new LabPhone(lab, second.Machine, "bob", 1000, OverTcp, await RelayAsync(lab, "bob", method, Lab.Server)));

        Assert.All([await first.PacketsAsync(), await second.PacketsAsync()], packets => Assert.True(packets is { Relayed: > Audible, Direct: 0 }, $"{packets}"));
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
