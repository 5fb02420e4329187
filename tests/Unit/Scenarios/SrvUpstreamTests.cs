using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>One upstream, whose name has two SRV records. The second's host has two addresses.</summary>
public sealed class SrvUpstreamTests : AliceAndBob
{
    private const string Number = "sip:+15551234@example.com";

    private readonly ScriptedPhone[] _servers;

    public SrvUpstreamTests()
        : base(Tier.Usual with { Upstreams = [PeerUri.Parse("sip:trunk.example")] }) =>
        _servers = [Tier.Server("10.1.0.1"), Tier.Server("10.1.0.2"), Tier.Server("10.1.0.3")];

    [Fact]
    public void Calls_are_shared_by_the_weights_of_the_records()
    {
        Publish(first: (Priority: 1, Weight: 30), second: (Priority: 1, Weight: 10));
        for (int i = 0; i < 200; i++) Send("INVITE", Number);
        World.Run(10);

        Assert.InRange(_servers[0].Rings, 132, 168);
        Assert.Equal(200, _servers[0].Rings + _servers[1].Rings);
    }

    [Fact]
    public void A_change_of_priority_moves_the_calls()
    {
        Publish(first: (Priority: 1, Weight: 0), second: (Priority: 2, Weight: 0));
        Send("INVITE", Number);
        _servers[0].Reply(_servers[0].Expect("INVITE", limit: 10), 200);
        Publish(first: (Priority: 3, Weight: 0), second: (Priority: 2, Weight: 0));
        Send("INVITE", Number);

        _servers[1].Expect("INVITE", limit: 10);
    }

    private void Publish((int Priority, int Weight) first, (int Priority, int Weight) second)
    {
        World.Dns["trunk.example"] = [Record(0, "a", first), Record(1, "b", second), Record(2, "b", second)];
        World.Run(5_100);
    }

    private ServerAddress Record(int server, string name, (int Priority, int Weight) rank) =>
        new(Transport.Udp, _servers[server].Host.At(Transport.Udp)) { Target = new SrvTarget(name, 5060, rank.Priority, rank.Weight) };
}
