using System.Text.Json.Nodes;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Wire;
using Grpc.Core;
using Grpc.Net.Client;

namespace EdgeTier.Tests.Processes.Monitoring;

public sealed class CommandTests
{
    [Fact]
    public async Task Status_flows_bindings_and_kick_show_and_change_the_whole_tier()
    {
        await using var tier = new Tier();
        await tier.StartAsync();
        RawPhone bob = await (await tier.RawPhoneAsync("bob", tier.Edges[0].Uri(Transport.Tcp))).RegisterAsync();
        await (await tier.RawPhoneAsync("carol", tier.Edges[1].Uri(Transport.Udp))).RegisterAsync();
        await (await tier.RawPhoneAsync("carol", tier.Registrar.Uri(Transport.Tcp))).RegisterAsync();

        Assert.Matches(@"registrar-0 +registrar +ready .* 1 +3 +1 +edge-0,edge-1\nedge-0 +edge +ready .*\nedge-1 +edge +ready", await tier.Command("status").SucceedsAsync());
        JsonNode flows = await tier.JsonAsync("flows");
        Assert.Equal(["registrar-0", "edge-0", "edge-1"], flows.Each("pod"));
        Assert.Equal($"{bob.Wire.Local}", flows.Each("address")[1]);

        Assert.Contains($"from {bob.Wire.Local}", await tier.Command("kick", "--flow", flows.Each("name")[1]).SucceedsAsync());
        Assert.Null(await bob.Wire.ReceiveAsync());
        await tier.Registrar.MetricBecomesAsync(2, "edgetier_bindings");

        string[] bindings = (await tier.JsonAsync("bindings", "carol@EXAMPLE.com")).Each("id");
        Assert.Equal(2, bindings.Length);
        Assert.Equal([bindings[0]], (await tier.JsonAsync("kick", "carol", "--binding", bindings[0])).Each("id"));
        await tier.Registrar.MetricBecomesAsync(1, "edgetier_bindings");
        Assert.Equal(1, await tier.Command("kick", "bob").ExitCodeAsync());
    }

    [Fact]
    public async Task Explain_says_why_a_call_went_the_other_way_and_escapes_what_phones_wrote()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 3);
        Phone alice = await tier.PhoneAsync("alice", tier.Edges[2].Uri(Transport.Tcp));
        Phone bob = await tier.PhoneAsync("bob", tier.Edges[0].Uri(Transport.Tcp), tier.Edges[1].Uri(Transport.Tcp));
        int victim = (await alice.CallAsync(bob)).Proxy;
        await tier.Edges[victim].KillAsync();
        await alice.CallAsync(bob);
        RawPhone odd = await tier.RawPhoneAsync("carol", tier.Edges[2].Uri(Transport.Tcp));
        Assert.Equal(200, (await odd.RequestAsync("REGISTER", $"sip:{Tier.Domain}", $"Contact: {odd.Contact};+sip.instance=\"<urn:x:\u009b2J\u202e[red]>\"")).Status);

        string explained = await tier.Command("explain", "bob").SucceedsAsync();
        string escaped = await tier.Command("explain", "carol").SucceedsAsync();

        Assert.StartsWith($"bob@example.com is reachable, with no flow to spare. A call now rings over edge-{1 - victim}/tcp/", explained);
        Assert.Matches($@"edge-{victim}/tcp/\d+ .* skips it: its edge is down or cut off", explained);
        Assert.Matches($@"edge-{1 - victim}/tcp/\d+ +127\.0\.0\.1:\d+ +\d+[sm] ago .* goes here", explained);
        Assert.Matches($@"INVITE could not use a flow: its edge is down or cut off +edge-{victim}/tcp/\d+ +\w+", explained);
        Assert.Contains(@"Device urn:x:\u009b2J\u202e[red]", escaped);
    }

    [Fact]
    public async Task Only_a_registrar_certificate_of_this_tier_may_inspect_it()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 0);
        var http = new SocketsHttpHandler { UseProxy = false, SslOptions = LinkTls.ToRegistrar(TierKeys.Load(tier.Keys, LinkRole.Edge)) };
        using var channel = GrpcChannel.ForAddress($"https://127.0.0.1:{tier.Registrar.LinkPort}", new GrpcChannelOptions { HttpClient = new HttpClient(http), DisposeHttpClient = true });
        KeyFiles.Init(tier.PathOf("other"), DateTimeOffset.UtcNow);

        RpcException refused = await Assert.ThrowsAsync<RpcException>(
            () => new Inspector.InspectorClient(channel).ExplainAsync(new UserQuery { User = "bob" }, cancellationToken: TestContext.Current.CancellationToken).ResponseAsync);
        Child stranger = tier.Run(Paths.EdgeTier, "status", "--keys", "other", "--registrar", $"grpc://127.0.0.1:{tier.Registrar.LinkPort}");

        Assert.Equal(StatusCode.PermissionDenied, refused.StatusCode);
        Assert.Equal(2, await stranger.ExitCodeAsync());
        Assert.Contains("not a registrar of the tier that --keys belongs to", Assert.Single(stranger.Lines));
    }
}
