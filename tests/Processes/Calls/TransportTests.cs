namespace EdgeTier.Tests.Processes.Calls;

public sealed class TransportTests
{
    [Fact]
    public async Task Phones_call_each_other_between_every_two_transports_and_address_families()
    {
        await using var tier = new Tier();
        (Transport Transport, string Host)[] ways = [.. Enum.GetValues<Transport>().SelectMany(transport => new[] { (transport, "127.0.0.1"), (transport, "[::1]") })];
        tier.WriteUsers(Enumerable.Range(0, ways.Length).SelectMany(index => new[] { $"caller{index}", $"callee{index}" }));
        await tier.StartAsync();
        Phone[] callers = await Task.WhenAll(ways.Select((way, index) => tier.PhoneAsync($"caller{index}", tier.Edges[0].Uri(way.Transport, way.Host))));
        Phone[] callees = await Task.WhenAll(ways.Select((way, index) => tier.PhoneAsync($"callee{index}", tier.Edges[1].Uri(way.Transport, way.Host))));

        foreach ((Phone caller, Phone callee) in callers.SelectMany(caller => callees.Select(callee => (caller, callee))))
        {
            await (await caller.CallAsync(callee)).CallerHangsUpAsync();
            await (await caller.CallAsync(callee)).CalleeHangsUpAsync();
        }
    }

    [Fact]
    public async Task A_phone_made_of_none_of_our_code_registers_and_gets_a_message_on_every_transport()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);
        Phone alice = await tier.PhoneAsync("alice");

        foreach (Transport transport in Enum.GetValues<Transport>())
        {
            RawPhone bob = await tier.RawPhoneAsync("bob", tier.Edges[0].Uri(transport));
            bob.Instance = Guid.AllBitsSet;
            await bob.RegisterAsync();
            await bob.GetsMessageFromAsync(alice);
        }
    }
}
