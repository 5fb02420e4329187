using EdgeTier.Edge;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>What is shed when too much comes at once, and what goes on.</summary>
public sealed class StormTests : AliceAndBob
{
    [Fact]
    public void A_thousand_phones_behind_one_nat_register_at_once_under_the_defaults()
    {
        Line line = Bob.Connect(Tier.Edges[1].Host, Transport.Udp);
        List<Request> registers = [.. Enumerable.Range(0, 1000).Select(n => Bob.NewRegister(line) with { CallId = $"phone{n}" })];
        registers.ForEach(register => line.Send(register));
        World.Run(10);
        Text challenged = Bob.Received[0];
        registers.ForEach(register => line.Send(Bob.Answering(challenged, register)));
        World.Run(10);

        Assert.Equal([(401, 1000), (200, 1000)], Bob.Received.CountBy(text => text.Status).Select(count => (count.Key, count.Value)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void An_address_over_its_rate_is_shed_while_its_calls_and_keep_alives_go_on(bool direct)
    {
        var tier = new Tier(options: Tier.Usual with { SourceRate = 4 }, edgeOptions: new EdgeOptions { SourceRate = 4 });
        Host door = direct ? tier.Registrars[0].Host : tier.Edges[0].Host;
        ScriptedPhone alice = tier.Phone("alice"), bob = tier.Phone("bob");
        Line line = alice.Connect(door), bobs = bob.Connect(door);
        bob.Ask(bobs, bob.NewRegister(bobs));
        Dialog dialog = alice.Call(line, bob).Caller;
        for (int i = 0; i < 40; i++) line.Send(alice.NewRegister(line));
        line.SendBytes("\r\n\r\n"u8.ToArray());

        Assert.Equal(200, alice.Ask(line, dialog.Request("OPTIONS")).Status);
        Assert.Equal(200, alice.Ask(line, alice.New("OPTIONS", "sip:example.com")).Status);
        Assert.Single(line.KeepAliveAnswers);
        Assert.Equal(22, alice.Received.Count(text => text.Status == 503));
        Assert.Equal(200, bob.Ask(bobs, bob.NewRegister(bobs)).Status);
        tier.World.Run(1_000);
        Assert.Equal(200, alice.Ask(line, alice.NewRegister(line)).Status);
    }

    [Fact]
    public void Guessing_one_password_locks_out_only_that_user_at_that_address_for_a_while()
    {
        Line line = Bob.Connect(Tier.Edges[1].Host);
        Bob.Password = "guess";
        List<int> statuses = [.. Enumerable.Range(0, 21).Select(_ => Bob.Ask(line, Bob.NewRegister(line)).Status)];
        Bob.Password = "secret-carol";
        Request neighbour = Bob.NewRegister(line) with { To = "<sip:carol@example.com>" };

        Assert.Equal([.. Enumerable.Repeat(401, 20), 503], statuses);
        Assert.Equal(200, Bob.Final(line.Send(Bob.Answering(Bob.Final(line.Send(neighbour)), neighbour, "carol"))).Status);
        Assert.Equal(200, RegisterAs(Tier.Phone("bob"), "<sip:b@h>").Status);
        Bob.Password = "secret-bob";
        Assert.Equal(503, Bob.Ask(line, Bob.NewRegister(line)).Status);
        World.Run(10_000);
        Assert.Equal(200, Bob.Ask(line, Bob.NewRegister(line)).Status);
    }

    [Fact]
    public void Guessing_across_users_meets_the_limit_of_the_address()
    {
        Line line = Bob.Connect(Tier.Registrars[0].Host);
        Text challenged = Bob.Final(line.Send(Bob.NewRegister(line)));
        for (int i = 0; i < 2010; i++) line.Send(Bob.Answering(challenged, Bob.NewRegister(line), $"name{i}"));
        World.Run(10);

        Assert.Equal((2000, 10), (Tier.Registrar.Counters.FailedLogins, Tier.Registrar.Counters.Shed[ShedReason.FailedLogins]));
    }

    [Theory]
    [InlineData(Transport.Udp, 100)]
    [InlineData(Transport.Tcp, 1000)]
    public void Datagrams_past_what_an_edge_has_time_to_refuse_are_dropped_but_calls_and_logins_are_not(Transport transport, int refused)
    {
        Line line = RegisterBob(transport);
        Text challenged = FillBacklog(line);
        for (int i = 0; i < 1000; i++) line.Send(Bob.NewRegister(line));
        Request halfDone = line.Send(Bob.Answering(challenged, Bob.NewRegister(line))), call = line.Send(Bob.New("INVITE", Alice.Aor));
        World.Run(10);
        Tier.Registrars[0].Host.Thaw();

        Assert.Equal((200, 407), (Bob.Final(halfDone).Status, Bob.Final(call).Status));
        Assert.Equal((refused, 1000), (Bob.Received.Count(text => text.Status == 503), Tier.Edges[1].Proxy.Counters.Shed[ShedReason.Overload]));
    }

    [Fact]
    public void Requests_past_the_memory_for_unanswered_ones_get_503_and_are_counted()
    {
        Tier.Registrars[0].Host.Kill();
        World.Run(50);
        for (int i = 0; i < 1200; i++) AliceLine.Send(Alice.New("MESSAGE", Bob.Aor).Plus($"Subject: {new string('x', 60_000)}"));
        World.Run(10);

        int refused = Alice.Received.Count(text => text.Status == 503);
        Assert.InRange(1200 - refused, (64 << 20) / 61_000, (64 << 20) / 60_000);
        Assert.Equal(refused, Tier.Edges[0].Proxy.Counters.Shed[ShedReason.Overload]);
    }

    [Fact]
    public void An_edge_sheds_registers_that_pile_up_and_spreads_their_return_but_still_takes_calls()
    {
        Line line = RegisterBob();
        Text challenged = FillBacklog(line);
        for (int i = 0; i < 100; i++) line.Send(Bob.NewRegister(line));
        Request halfDone = line.Send(Bob.Answering(challenged, Bob.NewRegister(line))), call = line.Send(Bob.New("INVITE", Alice.Aor));
        World.Run(10);
        List<int> waits = [.. Bob.Received.Where(text => text.Status == 503).Select(text => int.Parse(text["Retry-After"]!, null))];
        Tier.Registrars[0].Host.Thaw();
        World.Run(50);

        Assert.Equal((100, 100), (waits.Count, Tier.Edges[1].Proxy.Counters.Shed[ShedReason.Overload]));
        Assert.All(waits, seconds => Assert.InRange(seconds, 2, 30));
        Assert.True(waits.Distinct().Count() > 20);
        Assert.Equal((200, 407), (Bob.Final(halfDone).Status, Bob.Final(call).Status));
        Assert.Equal(200, Bob.Ask(line, Bob.NewRegister(line)).Status);
    }

    /// <summary>Freezes the registrar under as many REGISTERs as the edge will queue, and gives a challenge from before.</summary>
    private Text FillBacklog(Line line)
    {
        Text challenged = Bob.Final(line.Send(Bob.NewRegister(line)));
        Tier.Registrars[0].Host.Freeze();
        for (int i = 0; i < 512; i++) line.Send(Bob.NewRegister(line));
        World.Run(250);
        return challenged;
    }
}
