using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

public sealed class StoreOutageTests() : AliceAndBob(registrars: 2)
{
    [Fact]
    public void Edges_avoid_a_replica_for_as_long_as_it_has_no_store()
    {
        RegisterBob();
        foreach (Tier.RegistrarNode registrar in Tier.Registrars)
        {
            Tier.CutOffFromStore.Clear();
            Tier.CutOffFromStore.Add(registrar.Host);
            World.Run(300);

            AssertBobIsReached();
        }
    }

    [Fact]
    public void An_edge_that_links_later_is_told_too()
    {
        Tier.CutOffFromStore.Add(Tier.Registrars[0].Host);
        Tier.Edges[1].Host.Kill();
        World.Run(1_000);
        Tier.StartEdge(1);
        World.Run(300);

        for (int i = 0; i < 12; i++) RegisterBob();
    }

    [Fact]
    public void A_replica_that_is_leaving_is_better_than_one_with_no_store()
    {
        RegisterBob();
        Tier.CutOffFromStore.Add(Tier.Registrars[0].Host);
        Tier.Registrars[1].Host.Run(() => Tier.Registrars[1].Server.Drain(TimeSpan.FromSeconds(5), () => { }));
        World.Run(300);

        AssertBobIsReached();
    }

    [Fact]
    public void A_call_fails_over_to_a_flow_that_was_known_before_the_store_went()
    {
        Line spare = Bob.Register(Tier.Edges[0], 2), first = RegisterBob();
        CallBob();
        Bob.Expect("INVITE");

        Tier.StoreIsDown = true;
        first.Close();

        Assert.Same(spare, Bob.Expect("INVITE", limit: 50).Line);
    }

    /// <summary>Enough Call-IDs to have met both replicas.</summary>
    private void AssertBobIsReached()
    {
        for (int i = 0; i < 12; i++) Assert.Equal(200, Alice.Final(Send("OPTIONS", Bob.Aor)).Status);
    }
}
