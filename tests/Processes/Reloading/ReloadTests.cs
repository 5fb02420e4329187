using EdgeTier.Link.Keys;

namespace EdgeTier.Tests.Processes.Reloading;

public sealed class ReloadTests : IAsyncDisposable
{
    private const string Refused = "Keeping the last good version";

    private readonly Tier _tier = new();

    private Node Edge => _tier.Edges[0];

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Fact]
    public async Task A_new_users_file_takes_effect_and_a_bad_or_missing_one_leaves_the_old_users()
    {
        Call call = await StartWithACallAsync();
        RawPhone carol = await ConnectAsync("carol"), erin = await ConnectAsync("erin");

        await File.WriteAllTextAsync(_tier.UsersFile, "username,password\nerin,secret-erin\n,nameless\n", TestContext.Current.CancellationToken);
        await _tier.Registrar.Process.SaysAsync("line 3");
        File.Delete(_tier.UsersFile);
        await _tier.Registrar.Process.SaysAsync("no such file");
        await carol.RegisterAsync();
        Assert.NotEqual(200, (await erin.TryRegisterAsync()).Status);

        _tier.WriteUsers("alice", "bob", "erin");
        await _tier.Registrar.Process.SaysAsync("Reloaded");
        await erin.RegisterAsync();
        Assert.NotEqual(200, (await carol.TryRegisterAsync()).Status);
        await NoFlowWasDroppedAsync(call);
    }

    [Fact]
    public async Task A_new_certificate_serves_new_connections_and_one_without_its_key_leaves_the_old()
    {
        Call call = await StartWithACallAsync();

        string renewed = _tier.RenewCertificate();
        await Edge.Process.SaysAsync("Reloaded");
        Assert.Equal(renewed, (await ConnectAsync("carol")).Wire.Thumbprint);

        int refusals = Edge.Process.Count(Refused);
        _tier.Authority.Issue(_tier.CertFile, _tier.PathOf("elsewhere.key"), "localhost");
        await Edge.Process.SaysAsync(Refused, refusals + 1);
        Assert.Equal(renewed, (await ConnectAsync("carol")).Wire.Thumbprint);
        await NoFlowWasDroppedAsync(call);
    }

    [Fact]
    public async Task Keys_rotate_under_a_call_and_a_damaged_ring_leaves_the_old_one()
    {
        var keys = KeySet.Create(DateTimeOffset.UtcNow);
        Write(keys);
        Call call = await StartWithACallAsync();
        RawPhone carol = await ConnectAsync("carol");

        await File.WriteAllTextAsync(Path.Join(_tier.Keys, "keyring.json"), "{", TestContext.Current.CancellationToken);
        await Task.WhenAll(Edge.Process.SaysAsync(Refused), _tier.Registrar.Process.SaysAsync(Refused));
        await (await carol.RegisterAsync()).GetsMessageFromAsync(call.Caller);

        await LoadAsync(keys = keys.Publish(DateTimeOffset.UtcNow));
        await LoadAsync(keys = keys.Activate());
        await NoFlowWasDroppedAsync(call);

        await carol.RegisterAsync();
        await LoadAsync(keys.Retire());
        await carol.GetsMessageFromAsync(call.Caller);

        // A new process has only the new link certificates, and the old registrar has to know them.
        await Edge.RestartAsync();
    }

    private void Write(KeySet keys)
    {
        foreach ((string name, string text) in keys.Files) File.WriteAllText(Path.Join(_tier.Keys, name), text);
    }

    private async Task LoadAsync(KeySet keys)
    {
        Write(keys);
        foreach (Node node in new[] { Edge, _tier.Registrar }) await Wait.UntilAsync(async () => await node.StatusAsync("keysGeneration") == keys.Ring.Generation);
    }

    private Task<RawPhone> ConnectAsync(string user) => _tier.RawPhoneAsync(user, Edge.Uri(Transport.Tls));

    private async Task<Call> StartWithACallAsync()
    {
        await _tier.StartAsync(edges: 1);
        return await (await _tier.PhoneAsync("alice", Transport.Tls)).CallAsync(await _tier.PhoneAsync("bob", Transport.Wss));
    }

    private static async Task NoFlowWasDroppedAsync(Call call)
    {
        await call.CallerHangsUpAsync();
        await (await call.Callee.CallAsync(call.Caller)).CallerHangsUpAsync();
        foreach (Phone phone in new[] { call.Caller, call.Callee }) Assert.Null(phone.OnLoop(() => phone.Softphone.Client.Flows[0].LastFailure));
    }
}
