using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>A process starts in a tier that is running, where not everything happens at once or by one clock.</summary>
public sealed class NewRunTests() : AliceAndBob(registrars: 2)
{
    [Fact]
    public void A_new_replica_gets_no_call_until_every_edge_has_had_time_to_find_it()
    {
        RegisterBob();
        Tier.Registrars[1].Host.Kill();
        World.Run(40_000);
        Tier.StartRegistrar(1);
        Host newcomer = Tier.Registrars[1].Host;
        newcomer.CutOffFrom.Add(Tier.Edges[1].Host.Address);

        for (int second = 0; second < 30; second++)
        {
            Assert.Equal(200, Alice.Final(Send("OPTIONS", Bob.Aor), limit: 100).Status);
            World.Run(1_000);
        }

        newcomer.CutOffFrom.Clear();
        World.Run(5_000);
        Tier.Registrars[0].Host.Freeze();
        for (int i = 0; i < 20; i++) AliceLine.Send(Alice.New("MESSAGE", Bob.Aor));
        Alice.Expect(text => text.Status == 407, "a challenge from the new replica", limit: 100);
    }

    [Fact]
    public void A_cancel_over_another_edge_finds_its_call_on_whichever_replica_has_it()
    {
        RegisterBob();
        Tier.Registrars[1].Host.Kill();
        World.Run(1_000);
        Request[] calls = [.. Enumerable.Range(0, 8).Select(_ => CallBob())];
        foreach (Request _ in calls) Bob.Reply(Bob.Expect("INVITE"), 180);
        Tier.StartRegistrar(1);
        World.Run(36_000);

        Line other = Alice.Connect(Tier.Edges[1].Host);

        Assert.All(calls, call => Assert.Equal(200, Alice.Final(other.Send(call.HopByHop("CANCEL"))).Status));
        Assert.Equal(481, Alice.Final(other.Send(Alice.New("CANCEL", Bob.Aor))).Status);
        Assert.Equal(8, Bob.Count("CANCEL"));
    }

    [Fact]
    public void The_connections_of_an_earlier_run_stay_bound_while_it_is_linked()
    {
        RegisterBob();
        Host earlier = Tier.Edges[1].Host;

        Tier.StartEdge(1, "192.0.2.99");
        World.Run(1_000);
        Alice.Call(AliceLine, Bob);

        earlier.Kill();
        World.RunUntil(() => Tier.BindingsOf("bob").IsEmpty);
    }

    [Fact]
    public async Task Another_tiers_bindings_outlive_the_restart_of_an_edge_of_the_same_name()
    {
        RegisterBob();
        Binding binding = Assert.Single(Tier.BindingsOf("bob"));
        await Tier.Store.UpdateAsync("bob@example.org", _ => [binding]);

        Tier.Edges[1].Host.Kill();
        Tier.StartEdge(1);
        World.Run(1_000);

        Assert.Empty(Tier.BindingsOf("bob"));
        Assert.Single(await Tier.Store.ReadAsync("bob@example.org"));
    }

    [Fact]
    public void Udp_flows_are_taken_up_without_waiting_for_the_removal_of_dead_connections()
    {
        for (int i = 0; i < 40; i++) Tier.Phone($"user{i}").Register(Tier.Edges[1], transport: i % 2 == 0 ? Transport.Udp : Transport.Tcp);
        Tier.StoreLatency = 500;

        Tier.Edges[1].Host.Kill();
        Tier.StartEdge(1);

        World.RunUntil(() => Tier.Edges[1].Proxy.Flows.Count == 20, limit: 400);
        World.RunUntil(() => Tier.Store.CountAsync().AsTask().Result == 21, limit: 1_000);
    }

    [Fact]
    public void A_new_replica_takes_its_share_of_registers_at_once()
    {
        Tier.Registrars[1].Host.Kill();
        World.Run(40_000);
        Tier.StartRegistrar(1);
        World.Run(1_000);
        Tier.Registrars[0].Host.Freeze();

        for (int i = 0; i < 20; i++) AliceLine.Send(Alice.New("REGISTER", Alice.Aor));

        Alice.Expect(text => text.Status == 401, "a challenge from the new replica", limit: 100);
    }

    [Fact]
    public void An_edge_whose_clock_is_behind_still_takes_up_its_udp_flows()
    {
        RegisterBob(Transport.Udp);

        Tier.Edges[1].Host.Kill();
        Tier.StartEdge(1, "192.0.2.11", boot: World.Time.GetUtcNow().ToUnixTimeMilliseconds() - 10_000);

        World.RunUntil(() => Tier.Edges[1].Proxy.Flows.Count == 1);
    }
}
