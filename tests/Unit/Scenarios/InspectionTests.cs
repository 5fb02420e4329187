using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Registrar;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Sip;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>What the counters and the commands say. Bob's newer flow is to edge 0, and his spare to edge 1. Alice is on edge 2.</summary>
public sealed class InspectionTests
{
    private readonly Tier _tier = new(edges: 3);
    private readonly ScriptedPhone _alice;
    private readonly ScriptedPhone _bob;
    private readonly Line _aliceLine;
    private readonly Line _first;

    public InspectionTests()
    {
        (_alice, _bob) = (_tier.Phone("alice"), _tier.Phone("bob"));
        _aliceLine = _alice.Register(_tier.Edges[2]);
        _bob.Register(_tier.Edges[1], regId: 2);
        _first = _bob.Register(_tier.Edges[0]);
    }

    private SipEngine[] Engines => [_tier.Registrar.Engine, .. _tier.Edges.Select(edge => edge.Proxy.Engine)];

    [Fact]
    public void A_call_across_three_pods_is_counted_and_timed_once()
    {
        Request sent = Dial();
        Text invite = _bob.Expect("INVITE");
        _tier.World.Run(700);
        _bob.Reply(invite, 180);
        _tier.World.Run(5_000);
        _bob.Reply(invite, 200);
        _alice.Final(sent);

        // The first INVITE is the one that was challenged.
        Assert.Equal(2, Engines.Sum(engine => engine.Counters.Requests[SipMethod.Invite]));
        Assert.Equal(1, Engines.SelectMany(engine => engine.Counters.Responses).Where(entry => entry.Status == 200).Sum(entry => entry.Counts[SipMethod.Invite]));
        Assert.Equal(1, Engines.Sum(engine => engine.Counters.CallSetUp.Count));
        Assert.InRange(Engines.SelectMany(engine => engine.Counters.CallSetUp.Buckets).Sum(bucket => bucket.Sum), 700, 750);
    }

    [Fact]
    public void A_430_from_an_edge_is_counted_once_and_its_failover_is_timed_and_explained()
    {
        Request sent = Dial();
        _bob.Expect("INVITE");
        _tier.World.Run(300);
        _first.Close();
        _bob.Reply(_bob.Expect("INVITE"), 486);
        _alice.Final(sent);

        Assert.Equal(1, _tier.Registrar.Counters.FlowsFailed.Total + _tier.Edges.Sum(edge => edge.Proxy.Counters.FlowsFailed.Total));
        Assert.InRange(Assert.Single(_tier.Registrar.Counters.FailoverTime(FailoverOutcome.Reached).Buckets, bucket => bucket.Count == 1).Sum, 300, 350);
        Assert.Equal(
            ["flow closed by the phone or its network", "INVITE could not use a flow: it has closed", "the phone answered a call with 486"],
            Explain("bob").Failures.Select(failure => failure.What));
        Assert.Equal(sent.CallId, Explain("bob").Failures[^1].CallId);
    }

    [Fact]
    public void With_both_edges_dead_the_failover_is_counted_as_lost_and_no_flow_is_chosen()
    {
        _tier.Edges[0].Host.Kill();
        _tier.Edges[1].Host.Kill();

        Assert.Equal(480, _alice.Final(Dial(), limit: 15_000).Status);

        Assert.Equal([0, 1, 0], Enum.GetValues<FailoverOutcome>().Select(outcome => _tier.Registrar.Counters.FailoverTime(outcome).Count));
        Assert.Equal([(false, "its edge is down or cut off"), (false, "its edge is down or cut off")], Explain("bob").Bindings.Select(binding => (binding.Chosen, binding.Problem)));
    }

    [Fact]
    public void Explain_names_the_flow_that_a_call_then_takes()
    {
        BindingInfo chosen = Assert.Single(Explain("bob").Bindings, binding => binding.Chosen);
        Dial();

        Assert.Equal("edge-0", chosen.Flow.Pod);
        Assert.StartsWith(_bob.Host.PublicAddress.Host, chosen.Flow.Address);
        Assert.Same(_first, _bob.Expect("INVITE").Line);
    }

    [Fact]
    public void Wrong_passwords_share_one_entry_and_unknown_users_get_none()
    {
        foreach (ScriptedPhone phone in (ScriptedPhone[])[_tier.Phone("bob"), _tier.Phone("nobody")])
        {
            phone.Password = "wrong";
            Line line = phone.Connect(_tier.Edges[0].Host);
            for (int attempt = 0; attempt < 12; attempt++) phone.Ask(line, phone.NewRegister(line));
        }

        Assert.Equal([("wrong password", 12u)], Explain("bob").Failures.Select(failure => (failure.What, failure.Times)));
        Assert.Equal(new UserReport { User = "nobody@example.com" }, Explain("nobody"));
    }

    [Theory]
    [InlineData(Transport.Tcp)]
    [InlineData(Transport.Udp)]
    public void A_kicked_flow_loses_its_binding_and_no_other_does(Transport transport)
    {
        _tier.Phone("carol").Register(_tier.Edges[0], transport: transport);
        string name = Explain("carol").Bindings[0].Flow.Name;

        Assert.Equal([name], Ask(new Question { Kick = name }).SelectMany(answer => answer.Flows).Select(flow => flow.Name));
        _tier.World.Run(100);

        Assert.Equal((0, 2, 1), (_tier.BindingsOf("carol").Length, _tier.BindingsOf("bob").Length, _tier.BindingsOf("alice").Length));
        Assert.Equal("flow closed by an administrator", Assert.Single(Explain("carol").Failures).What);
    }

    [Fact]
    public void A_frozen_edge_is_reported_as_silent_and_the_rest_still_answer()
    {
        _tier.Edges[1].Host.Freeze();

        Assert.Equal(["edge-0 ready", "edge-1 silent", "edge-2 ready", "registrar-0 ready"], Ask(new Question()).Select(answer => $"{answer.Pod.Name} {answer.Pod.State}").Order());
    }

    [Fact]
    public void A_watch_sees_each_hop_once_and_in_order_and_leaves_no_tap_behind()
    {
        List<Captured> seen = [];
        Delegate?[] taps = [.. Engines.Select(engine => engine.Tap)];
        _tier.Registrar.Inquiries.Readers[7] = seen.Add;
        Ask(new Question { Watch = new Watch { Id = 7, Subject = "bob@example.com" } });

        _alice.Call(_aliceLine, _bob);
        _tier.Phone("carol").Register(_tier.Edges[0]);
        _tier.World.Run(6_000);

        Assert.Equal(["edge-2 in", "registrar-0 in", "registrar-0 out", "edge-0 out"], seen.TakeLast(4).Select(hop => $"{hop.Pod} {(hop.Sent ? "out" : "in")}"));
        Assert.All(seen.TakeLast(4), hop => Assert.StartsWith("ACK ", hop.Sip.ToStringUtf8()));
        Assert.Equal(taps, Engines.Select(engine => engine.Tap));
    }

    [Fact]
    public async Task The_census_counts_only_flows_whose_edge_is_up()
    {
        Assert.Equal(new Census(0, 1, 1), await Census.TakeAsync(_tier.Store, _tier.Registrar.SnapshotLiveness(), TestContext.Current.CancellationToken));

        _tier.Edges[0].Host.Kill();
        _tier.Edges[2].Host.Kill();
        _tier.World.Run(3_000);

        Assert.Equal(new Census(1, 1, 0), await Census.TakeAsync(_tier.Store, _tier.Registrar.SnapshotLiveness(), TestContext.Current.CancellationToken));
    }

    [Fact]
    public void A_phone_that_is_connected_to_another_replica_is_explained_as_such()
    {
        var tier = new Tier(registrars: 2);
        ScriptedPhone carol = tier.Phone("carol");
        Line line = carol.Connect(tier.Registrars[1].Host);
        carol.Ask(line, carol.NewRegister(line));
        UserReport? report = null;

        tier.Registrars[0].Host.Run(() => tier.Registrar.Users.Explain(new UserQuery { User = "carol" }, found => report = found, tier.World.Fault));
        tier.World.RunUntil(() => report is not null);

        Assert.Equal("it is connected directly to registrar-1, and no other replica can use it", Assert.Single(report!.Bindings).Problem);
    }

    [Fact]
    public void A_login_that_is_locked_out_is_explained_as_such_at_the_cost_of_ten_look_ups()
    {
        _bob.Password = "wrong";
        for (int i = 0; i < 50; i++) _bob.Ask(_first, _bob.NewRegister(_first));

        Assert.Equal(
            [("wrong password", 20u), ("login refused: too many wrong passwords from its address", 10u)], Explain("bob").Failures.Select(failure => (failure.What, failure.Times)));
    }

    [Fact]
    public void A_binding_whose_key_was_retired_is_explained_as_such()
    {
        _tier.ReplaceKeys(new KeyRing(2, 2, [KeyRing.NewKey(2, _tier.World.Time.GetUtcNow())]));

        Assert.All(Explain("bob").Bindings, binding => Assert.Equal((false, "it was registered under a key that the tier no longer has"), (binding.Chosen, binding.Problem)));
    }

    private Request Dial() => _alice.SendWithLogin(_aliceLine, _alice.New("INVITE", _bob.Aor));

    private UserReport Explain(string user) => Await<UserReport>(then => _tier.Registrar.Users.Explain(new UserQuery { User = user }, then, _tier.World.Fault));

    private List<Answer> Ask(Question question) => Await<List<Answer>>(then => _tier.Registrar.Inquiries.Ask(question, then));

    private T Await<T>(Action<Action<T>> start)
        where T : class
    {
        T? result = null;
        _tier.Registrars[0].Host.Run(() => start(value => result = value));
        _tier.World.RunUntil(() => result is not null);
        return result!;
    }
}
