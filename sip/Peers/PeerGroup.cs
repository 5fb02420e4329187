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

    /// <summary>By priority, then as configured.</summary>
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
            _members
                .OrderBy(member => member.Uri.Priority)
                .ThenBy(member => -Math.Log(1 - random.NextDouble()) / member.Uri.Weight)
                .SelectMany(member => member.Addresses, (member, address) => (member.Uri, address)),
            server => server.address);
    }

    protected internal override void OnDue()
    {
        _engine.Loop.Schedule(this, CheckInterval);
        foreach (Member member in _members)
        {
            _engine.Loop.Await(member.Uri.LocateAsync(_locator), found => Check(member, found), _engine.Loop.Report);
        }
    }

    private void Check(Member member, List<PeerAddress> found)
    {
        // While DNS is down, what it last said is the best guess. It also shuffles, which must not move the traffic about.
        if (found.Count > 0 && !found.ToHashSet().SetEquals(member.Addresses)) member.Addresses = found;
        Addresses = [.. _members.SelectMany(each => each.Addresses)];
        foreach (PeerAddress address in member.Addresses)
        {
            if (_flows.To(address) is { } flow) HealthCheck.Start(_engine, flow, member.Uri, Health);
            else Health.MarkDown(address.Transport, address.Endpoint);
        }
    }

    private sealed class Member(PeerUri uri)
    {
        public PeerUri Uri => uri;

        public List<PeerAddress> Addresses { get; set; } = [];
    }
}
