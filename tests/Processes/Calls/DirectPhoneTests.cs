namespace EdgeTier.Tests.Processes.Calls;

public sealed class DirectPhoneTests
{
    [Fact]
    public async Task Phones_at_the_registrar_itself_call_each_other_and_phones_at_an_edge()
    {
        await using var tier = new Tier();
        tier.WriteUsers(["alice", .. Enum.GetNames<Transport>()]);
        await tier.StartAsync(edges: 1);
        Phone[] phones = [await tier.PhoneAsync("alice"), .. await Task.WhenAll(Enum.GetValues<Transport>().Select(transport => tier.PhoneAsync($"{transport}", tier.Registrar.Uri(transport))))];

        foreach (Phone caller in phones)
        {
            Assert.True(caller.OnLoop(() => caller.Softphone.Client.Flows[0].IsOutbound));
            foreach (Phone callee in phones.Except([caller])) await (await caller.CallAsync(callee)).CalleeHangsUpAsync();
        }
    }
}
