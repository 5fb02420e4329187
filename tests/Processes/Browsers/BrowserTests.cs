using EdgeTier.Tests.Processes.NatLab;

namespace EdgeTier.Tests.Processes.Browsers;

/// <summary>Two pages behind a NAT, over WSS. They may use only the relay for audio, with the login that their REGISTER brought.</summary>
public sealed class BrowserTests
{
    [Fact]
    public async Task JsSIP_calls_outlive_their_edge_and_either_side_can_hang_up_through_the_other_edge()
    {
        await using var lab = new Lab();
        Browser browser = await StartAsync(lab, "jssip");
        Child[] edges = await Task.WhenAll(lab.StartEdgeAsync(0), lab.StartEdgeAsync(1));
        await browser.OpenAsync("alice", 0, 1);
        await browser.OpenAsync("bob", 0, 1);

        await CallAsync(browser, meanwhile: edges[0].KillAsync);
        await browser.HangUpAsync("alice", "bob");

        await lab.StartEdgeAsync(0);
        await CallAsync(browser, meanwhile: edges[1].KillAsync);
        await browser.HangUpAsync("bob", "alice");
        await browser.CloseAsync();
    }

    /// <summary>SIP.js knows one server only.</summary>
    [Fact]
    public async Task SIP_js_calls_outlive_their_edge_and_either_side_can_hang_up_through_its_successor()
    {
        await using var lab = new Lab();
        Browser browser = await StartAsync(lab, "sipjs");
        Child edge = await lab.StartEdgeAsync();
        await browser.OpenAsync("alice", 0);
        await browser.OpenAsync("bob", 0);

        await CallAsync(browser, meanwhile: ReplaceEdgeAsync);
        await browser.HangUpAsync("alice", "bob");

        await CallAsync(browser, meanwhile: ReplaceEdgeAsync);
        await browser.HangUpAsync("bob", "alice");
        await browser.CloseAsync();

        async Task ReplaceEdgeAsync()
        {
            await edge.KillAsync();
            edge = await lab.StartEdgeAsync();
        }
    }

    private static async Task<Browser> StartAsync(Lab lab, string library)
    {
        await lab.StartAsync();
        await lab.StartRelayAsync();
        return new Browser(lab, (await lab.AddHomeAsync(Mapping.Random)).Machine, library);
    }

    private static async Task CallAsync(Browser browser, Func<Task> meanwhile)
    {
        await browser.CallAsync("alice", "bob");
        await browser.HearsAsync("alice");
        await browser.HearsAsync("bob");
        await meanwhile();
        foreach (string user in (string[])["alice", "bob"])
        {
            await browser.RegistersAsync(user);
            await browser.HearsAsync(user);
        }
    }
}
