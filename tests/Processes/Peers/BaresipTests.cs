using EdgeTier.Sip.Client;

namespace EdgeTier.Tests.Processes.Peers;

public sealed class BaresipTests : IAsyncDisposable
{
    private static readonly string Bob = Tier.UriOf("bob");

    private readonly Tier _tier = new();

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    [InlineData(Transport.Tls)]
    public async Task After_its_edge_is_killed_it_is_hung_up_on_and_gets_the_next_call(Transport transport)
    {
        (Phone alice, Baresip bob) = await StartAsync(transport);
        OutgoingCall call = await bob.TakesCallAsync(alice, Bob);
        Node victim = bob.EdgeInUse;

        await victim.KillAsync();

        await alice.HangUpAsync(call);
        await bob.Process.SaysAsync("session closed");
        await bob.TakesCallAsync(alice, Bob);
        Assert.NotSame(victim, bob.EdgeInUse);
    }

    [Theory]
    [InlineData(Transport.Udp)]
    [InlineData(Transport.Tcp)]
    public async Task It_hangs_up_after_its_edge_has_died_and_come_back(Transport transport)
    {
        (Phone alice, Baresip bob) = await StartAsync(transport);
        OutgoingCall call = await bob.TakesCallAsync(alice, Bob);

        await bob.EdgeInUse.RestartAsync();
        await bob.TypeAsync("/hangup");

        await call.Ended.SoonAsync();
        Assert.True(call.WasHungUpOn);
    }

    [Fact]
    public async Task Its_own_BYE_goes_only_to_the_edge_of_the_call_and_is_lost_while_that_edge_stays_dead()
    {
        (Phone alice, Baresip bob) = await StartAsync(Transport.Udp);
        OutgoingCall call = await bob.TakesCallAsync(alice, Bob);
        Node victim = bob.EdgeInUse;

        await victim.KillAsync();
        await bob.TypeAsync("/hangup");

        await bob.Process.SaysAsync("BYE sip:alice@", times: 3);
        string[] trace = bob.Process.Lines;
        Assert.All(trace.Zip(trace[1..]).Where(pair => pair.Second.StartsWith("BYE ", StringComparison.Ordinal)), pair => Assert.EndsWith($":{victim.Port()}", pair.First));
        Assert.False(call.Ended.IsCompleted);
    }

    [Fact]
    public async Task It_calls_and_is_hung_up_on()
    {
        (Phone alice, Baresip bob) = await StartAsync(Transport.Tcp);

        await bob.TypeAsync($"/dial {alice.Uri}");

        await alice.HangUpAsync(await alice.AnswerAsync());
        await bob.Process.SaysAsync("session closed");
    }

    [Fact]
    public async Task It_takes_calls_while_an_edge_drains_and_comes_back_to_that_edge_by_itself()
    {
        (Phone alice, Baresip bob) = await StartAsync(Transport.Tcp);

        _tier.Edges[0].Process.Send(Signal.Term);
        await alice.HangUpAsync(await bob.TakesCallAsync(alice, Bob));
        await _tier.Edges[0].Process.SucceedsAsync();
        await _tier.Edges[0].StartAsync();

        // It waits for up to a minute first, as RFC 5626 §4.5 has a phone do after a failure.
        await bob.Process.SaysAsync("{1/TCP/v4} 200 OK", times: 2);
        await _tier.Edges[1].KillAsync();
        await bob.TakesCallAsync(alice, Bob);
    }

    private async Task<(Phone Alice, Baresip Bob)> StartAsync(Transport transport)
    {
        await _tier.StartAsync();
        Baresip bob = await Baresip.RegisterAsync(_tier, "bob", transport);
        Assert.Equal(2, await _tier.Registrar.StatusAsync("bindings"));
        Phone alice = await _tier.PhoneAsync("alice", _tier.Registrar.Uri(Transport.Tcp));
        alice.Session = Baresip.Audio;
        return (alice, bob);
    }
}
