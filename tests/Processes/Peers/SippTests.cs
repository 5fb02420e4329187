namespace EdgeTier.Tests.Processes.Peers;

public sealed class SippTests
{
    [Theory]
    [InlineData(Transport.Udp, Transport.Tcp)]
    [InlineData(Transport.Tcp, Transport.Udp)]
    public async Task One_SIPp_registers_and_another_logs_in_calls_it_and_hangs_up(Transport callee, Transport caller)
    {
        await using var tier = new Tier();
        await tier.StartAsync();
        Sipp bob = await Sipp.RegisterAsync(tier, "bob", tier.Edges[0].Uri(callee));

        string alice = await Sipp.Call(tier, "alice", Tier.Domain, Tier.UriOf("bob"), tier.Edges[1].Uri(caller)).SucceedsAsync();

        Assert.Contains("SIP/2.0 401", bob.Process.Output);
        Assert.Contains("SIP/2.0 407", alice);
        await bob.Process.SaysAsync("BYE sip:bob@");
        Assert.Null(Assert.Single(bob.Calls)["Proxy-Authorization"]);
    }
}
