using EdgeTier.Sip.Client;
using EdgeTier.Tests.Processes.Monitoring;
using EdgeTier.Tests.Unit.Registrar.Stores.Redis;

namespace EdgeTier.Tests.Processes.Failures;

public sealed class RedisTests : IAsyncLifetime
{
    private readonly Tier _tier = new();
    private readonly RedisServer _redis;

    public RedisTests() => _redis = _tier.Own(new RedisServer());

    public async ValueTask InitializeAsync() => await _redis.StartAsync();

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Fact]
    public async Task Killing_a_replica_loses_no_registration_no_call_and_no_answer_to_a_call_that_rang_through_it()
    {
        Node doomed = _tier.AddRegistrar("--store", _redis.Url), survivor = _tier.AddRegistrar("--store", _redis.Url);
        await Task.WhenAll(doomed.StartAsync(), _tier.AddEdge().StartAsync(), _tier.AddEdge().StartAsync());
        Phone alice = await _tier.PhoneAsync("alice", _tier.Edges[0].Uri(Transport.Tcp)), bob = await _tier.PhoneAsync("bob", _tier.Edges[1].Uri(Transport.Udp));
        Call established = await alice.CallAsync(bob);
        OutgoingCall call = alice.Dial(bob.Uri);
        IncomingCall ringing = await bob.RingsAsync();
        await call.Ringing.SoonAsync();

        // Started only now, so that all of that went through the other.
        await survivor.StartAsync();
        await _tier.LinkedAsync();
        await doomed.KillAsync();
        bob.OnLoop(() => ringing.Answer());

        Assert.Equal(200, (await call.Outcome.SoonAsync())?.Status);
        await ringing.Confirmed.SoonAsync();
        await new Call(alice, call, bob, ringing).CalleeHangsUpAsync();
        await established.CallerHangsUpAsync();
        await (await bob.CallAsync(alice)).CallerHangsUpAsync();
    }

    [Fact]
    public async Task While_Redis_is_down_a_REGISTER_gets_503_with_Retry_After_and_a_call_goes_on()
    {
        await _tier.StartAsync(edges: 1, "--store", _redis.Url);
        Call call = await (await _tier.PhoneAsync("alice")).CallAsync(await _tier.PhoneAsync("bob"));
        RawPhone carol = await _tier.RawPhoneAsync("carol", _tier.Edges[0].Uri(Transport.Tcp));

        await _redis.KillAsync();

        SipText refusal = await carol.TryRegisterAsync();
        Assert.Equal(503, refusal.Status);
        Assert.Matches(@"^\d+$", refusal["Retry-After"]);
        Assert.Equal(200, (await call.Callee.OnLoop(() => call.Incoming.SendAsync("INFO")).SoonAsync())?.Status);
        await call.CallerHangsUpAsync();

        await Wait.UntilAsync(async () => !await _tier.Registrar.IsReadyAsync());
        await _redis.StartAsync();
        await _tier.Registrar.ReadyAsync();
        await (await carol.RegisterAsync()).GetsMessageFromAsync(call.Caller);
    }

    [Fact]
    public async Task Explain_goes_on_without_a_replica_that_has_lost_its_store()
    {
        RedisServer lost = _tier.Own(new RedisServer());
        await lost.StartAsync();
        Node cutOff = _tier.AddRegistrar("--store", lost.Url);
        await _tier.StartAsync(edges: 1, "--store", _redis.Url);
        await lost.KillAsync();

        string explained = await _tier.Command("explain", "bob").SucceedsAsync();

        Assert.StartsWith("bob@example.com is unreachable: no device is registered.", explained);
        Assert.Contains($"the registrar at 127.0.0.1:{cutOff.LinkPort} failed", explained);
        await _redis.KillAsync();
        Assert.Equal(1, await _tier.Command("explain", "bob").ExitCodeAsync());
    }

    [Fact]
    public async Task Imported_users_are_served_and_a_later_import_replaces_them()
    {
        Assert.Contains("Imported 4 users", await Import().SucceedsAsync());
        await _tier.StartAsync(edges: 1, "--store", _redis.Url, "--users", "store");
        await (await (await _tier.PhoneAsync("alice")).CallAsync(await _tier.PhoneAsync("bob"))).CallerHangsUpAsync();
        RawPhone carol = await _tier.RawPhoneAsync("carol", _tier.Edges[0].Uri(Transport.Tcp)), erin = await _tier.RawPhoneAsync("erin", _tier.Edges[0].Uri(Transport.Tcp));

        await File.WriteAllTextAsync(_tier.UsersFile, "nonsense\n", TestContext.Current.CancellationToken);
        Assert.Equal(2, await Import().ExitCodeAsync());
        await carol.RegisterAsync();

        _tier.WriteUsers("erin");
        await Import().SucceedsAsync();
        await Wait.UntilAsync(async () => (await erin.TryRegisterAsync()).Status == 200);
        await Wait.UntilAsync(async () => (await carol.TryRegisterAsync()).Status != 200);

        Child Import() => _tier.Run(Paths.EdgeTier, "users", "import", _tier.UsersFile, "--store", _redis.Url);
    }
}
