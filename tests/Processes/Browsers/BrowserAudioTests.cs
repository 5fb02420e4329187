using EdgeTier.Tests.Processes.NatLab;

namespace EdgeTier.Tests.Processes.Browsers;

/// <summary>Two browsers with JsSIP and no direct path between them. ICE may try every candidate, and the relay is the chart's as it comes.</summary>
public sealed class BrowserAudioTests
{
    [Fact]
    public async Task Through_NATs_that_randomize_ports_ICE_finds_the_relay()
    {
        await using var lab = new Lab();
        await StartAsync(lab);
        Home[] homes = [await lab.AddHomeAsync(Mapping.Random), await lab.AddHomeAsync(Mapping.Random)];

        await TalkAsync(On(lab, homes[0].Machine), On(lab, homes[1].Machine));

        Assert.All(await Task.WhenAll(homes.Select(home => home.PacketsAsync())), packets => Assert.True(packets is { Relayed: > Home.Audible, Direct: 0 }, $"{packets}"));
    }

    [Fact]
    public async Task An_IPv6_only_browser_calls_an_IPv4_only_one_with_audio_through_the_relay()
    {
        await using var lab = new Lab();
        await StartAsync(lab, "--turn-uri", $"turn:[{Lab.ServerV6}]:{Lab.TurnPort}");
        Home home = await lab.AddHomeAsync(Mapping.Random);

        await TalkAsync(On(lab, await lab.AddHostAsync("2001:db8::20/64"), $"[{Lab.ServerV6}]"), On(lab, home.Machine));

        Assert.True(await home.PacketsAsync() is { Relayed: > Home.Audible, Direct: 0 });
    }

    private static async Task StartAsync(Lab lab, params string[] registrarArguments)
    {
        await lab.StartAsync(registrarArguments);
        await Task.WhenAll(lab.StartEdgeAsync(), lab.StartRelayAsync());
    }

    private static Browser On(Lab lab, LabHost machine, string server = Lab.Server) => new(lab, machine, "jssip", server) { Policy = "all" };

    private static async Task TalkAsync(Browser caller, Browser callee)
    {
        await Task.WhenAll(caller.OpenAsync("alice", 0), callee.OpenAsync("bob", 0));
        await caller.CallAsync("alice", "bob", callee);
        await Task.WhenAll(caller.RecordsToneAsync("alice", "bob"), callee.RecordsToneAsync("bob", "alice"));
        await callee.HangUpAsync("bob", "alice", caller);
        await Task.WhenAll(caller.CloseAsync(), callee.CloseAsync());
    }
}
