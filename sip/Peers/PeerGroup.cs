using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Sip.Peers;

/// <summary>Configured servers that can stand in for each other. They are located and checked ahead of need, so no request waits for DNS.</summary>
public sealed class PeerGroup : Timed
{
    private const int CheckInterval = 5_000;

    private readonly SipEngine _engine;
    private readonly PeerFlows _flows;
    private readonly IServerLocator _locator;
    private readonly Member[] _members;

    public PeerGroup(SipEngine engine, PeerFlows flows, IServerLocator locator, PeerHealth health, IEnumerable<PeerUri> members)
    {
        _engine = engine;
        _flows = flows;
        _locator = locator;
        Health = health;
        _members = [.. members.OrderBy(uri => uri.Priority).Select(uri => new Member(uri))];
        if (_members.Length > 0) engine.Loop.Post(OnDue);
    }

    public PeerHealth Health { get; }

    public bool IsEmpty => _members.Length == 0;

    /// <summary>By priority, then as configured, then by the priority and weight of their SRV records.</summary>
    public IReadOnlyList<PeerAddress> Addresses { get; private set; } = [];

    public bool AnyIsUp => Addresses.Any(Health.IsUp);

    /// <summary>The first that is up, or else the first.</summary>
    public PeerAddress? Preferred => Health.UpFirst(Addresses, address => address) is [var first, ..] ? first : null;

    /// <summary>Every address in the order to try it: those that are up first, by priority, drawn by weight.</summary>
    /// <param name="seed">The same seed gives the same draw, so that a call's challenge and its answer meet at one server.</param>
    public List<(PeerUri Uri, PeerAddress Address)> Draw(int seed)
    {
        var random = new Random(seed);
        return Health.UpFirst(
            SrvOrder.Of(_members, member => (member.Uri.Priority, member.Uri.Weight), random)
                .SelectMany(member => member.Draw(random), (member, address) => (member.Uri, address)),
            server => server.address);
    }

    protected internal override void OnDue()
    {
        _engine.Loop.Schedule(this, CheckInterval);
        foreach (Member member in _members)
        {
            PeerUri uri = member.Uri;
            _engine.Loop.Await(_locator.LocateAsync(uri.Host, uri.Port, uri.Transport, uri.IsSecure), found => Check(member, found), _engine.Loop.Report);
        }
    }

    private void Check(Member member, IReadOnlyList<ServerAddress> found)
    {
        member.Update(found);
        Addresses = [.. _members.SelectMany(each => each.Addresses)];
        foreach (PeerAddress address in member.Addresses)
        {
            if (_flows.To(address) is { } flow) HealthCheck.Start(_engine, flow, member.Uri, Health);
            else Health.MarkDown(address.Transport, address.Endpoint);
        }
    }

    private sealed class Member(PeerUri uri)
    {
        private List<ServerAddress> _servers = [];

        public PeerUri Uri => uri;

        public IEnumerable<PeerAddress> Addresses => _servers.Select(uri.AddressOf);

        /// <summary>A weight belongs to an SRV record, however many addresses its host has.</summary>
        public IEnumerable<PeerAddress> Draw(Random random) => SrvOrder
            .Of(_servers.GroupBy(server => server.Target), host => (host.Key.Priority, host.Key.Weight), random)
            .SelectMany(host => host.Select(uri.AddressOf));

        public void Update(IReadOnlyList<ServerAddress> found)
        {
            // While DNS is down, what it last said is the best guess. It also shuffles, which must not move the traffic about.
            if (found.Count == 0 || found.ToHashSet().SetEquals(_servers)) return;

            // An order that every pod arrives at, so that they prefer the same server and make the same draws.
            _servers =
            [
                .. found.OrderBy(server => (server.Target.Priority, -server.Target.Weight, server.Target.Port)).ThenBy(server => server.Target.Name, StringComparer.OrdinalIgnoreCase),
            ];
        }
    }
}
