using EdgeTier.Link.Keys;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>A token of each kind is made under the old key, and used at each step of a rotation.</summary>
public sealed class KeyRotationTests : AliceAndBob
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(2, true)]
    public void Tokens_work_until_their_key_is_retired(byte active, bool retired)
    {
        Line line = Bob.Connect(Tier.Edges[1].Host);
        string gruu = Text.Parameter(Bob.Ask(line, Bob.NewRegister(line).Plus("Supported: gruu"))["Contact"], "temp-gruu")!;
        Dialog dialog = Alice.Call(AliceLine, Bob).Caller;
        Request register = Alice.NewRegister(AliceLine);
        register = Alice.Answering(Alice.Final(AliceLine.Send(register)), register);
        TierKey next = KeyRing.NewKey(2, World.Time.GetUtcNow());
        Tier.ReplaceKeys(new KeyRing(2, active, retired ? [next] : [Tier.Ring.Active, next]));

        int[] statuses = [.. ((Request[])[register, Send("OPTIONS", gruu), Send("OPTIONS", Bob.Aor), dialog.Request("OPTIONS")])
            .Select((request, i) => Alice.Final(i is 0 or 3 ? AliceLine.Send(request) : request).Status)];

        Assert.Equal(retired ? [401, 404, 480, 403] : [200, 200, 200, 200], statuses);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_subscription_that_outlives_its_key_is_told_to_start_again(bool direct)
    {
        Line line = Bob.Connect(direct ? Tier.Registrars[0].Host : Tier.Edges[1].Host);
        Bob.Ask(line, Bob.NewRegister(line));
        Request subscribe = Send("SUBSCRIBE", Bob.Aor);
        Text arrived = Bob.Expect("SUBSCRIBE");
        Bob.Reply(arrived, 200);
        Dialog alices = Dialog.OfCaller(Alice, Alice.Final(subscribe)), bobs = Dialog.OfCallee(Bob, arrived);

        // Under another secret of the same id, the tokens are forgeries.
        foreach ((byte id, int status) in ((byte, int)[])[(1, 403), (2, 481)])
        {
            Tier.ReplaceKeys(new KeyRing(2, id, [KeyRing.NewKey(id, World.Time.GetUtcNow())]));
            Assert.Equal((status, status), (Alice.Ask(AliceLine, alices.Request("SUBSCRIBE")).Status, Bob.Ask(line, bobs.Request("NOTIFY")).Status));
        }
    }

    [Fact]
    public void A_binding_whose_key_was_retired_gives_way_to_the_next_flow()
    {
        RegisterBob();
        TierKey old = Tier.Ring.Active, next = KeyRing.NewKey(2, World.Time.GetUtcNow());
        Tier.ReplaceKeys(new KeyRing(2, 1, [old, next]));
        Tier.Edges[0].Keys.Replace(new KeyRing(3, 2, [old, next]));
        Line spare = Bob.Register(Tier.Edges[0], 2);
        RegisterBob();
        Tier.ReplaceKeys(new KeyRing(4, 2, [next]));

        CallBob();

        Assert.Same(spare, Bob.Expect("INVITE", limit: 50).Line);
    }

    [Fact]
    public void Pods_that_are_one_step_apart_carry_a_call()
    {
        TierKey[] keys = [Tier.Ring.Active, KeyRing.NewKey(2, World.Time.GetUtcNow())];
        Tier.ReplaceKeys(new KeyRing(2, 1, keys));
        Tier.Edges[1].Keys.Replace(new KeyRing(3, 2, keys));
        Line line = RegisterBob();
        Dialog dialog = Alice.Call(AliceLine, Bob).Callee;

        Assert.Equal(200, Bob.Ask(line, dialog.Request("OPTIONS")).Status);
    }
}
