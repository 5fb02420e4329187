using System.Text;
using EdgeTier.Link;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Sip;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Reachability;

/// <summary>The edges that are linked to this replica, and what they have told it.</summary>
internal sealed class EdgeLinks(NodeIdentity self, SipEngine engine, LocationService location, RestartSweep sweep, RecentFailures failures, ILogger log) : ILinkHandler
{
    /// <summary>How long an edge that left without a word is expected back: time to link again, or for its container to restart.</summary>
    private const int RelinkTime = 4_000;

    /// <summary>How long an edge may take to learn of a new replica: cluster DNS commonly caches for 30 s.</summary>
    private const int SettlingTime = 35_000;

    private readonly List<LinkSession> _sessions = [];
    private readonly RecentMap<string, long> _expected = new(engine.Loop, 3_600_000, 4096);
    private readonly RecentMap<FlowId, bool> _closed = new(engine.Loop, SipTimers.C, 65_536);
    private readonly long _started = engine.Loop.Now;
    private bool _isStoreDown;

    public event Action<LinkSession>? Lost;

    /// <summary>A frame that is about no message or flow.</summary>
    public event Action<LinkSession, Frame>? OtherFrame;

    public NodeIdentity Self => self;

    public uint Settling => (uint)Math.Max(_started + SettlingTime - engine.Loop.Now, 0);

    public IReadOnlyList<LinkSession> Sessions => [.. _sessions];

    public bool IsDraining { get; private set; }

    /// <summary>The link to the run of the edge that made a connection, or else to its latest.</summary>
    public LinkSession? Find(FlowId flow)
    {
        LinkSession? latest = null;
        for (int i = _sessions.Count - 1; i >= 0; i--)
        {
            LinkSession session = _sessions[i];
            if (!Ascii.Equals(flow.OwnerName, session.PeerName)) continue;
            if (flow.IsConnection && flow.Boot == session.PeerBoot) return session;
            latest ??= session;
        }

        return latest;
    }

    /// <summary>The link to the edge that added a Via.</summary>
    public LinkSession? Find(Via via)
    {
        string? host = via.TryGetSentBy(out ReadOnlySpan<byte> sentBy, out _) ? sentBy.AsString() : null;
        return _sessions.FindLast(session => NodeIdentity.HostOf(session.PeerName) == host);
    }

    /// <summary>For a flow whose edge is not linked. When this replica is new, all of them are on their way.</summary>
    public long ExpectedUntil(FlowId flow) => _expected.TryGet(flow.Owner, out long until) ? until : _started + RelinkTime;

    public bool HasClosed(FlowId flow) => _closed.TryGet(flow, out _);

    public void AnnounceDraining()
    {
        IsDraining = true;
        _sessions.ForEach(session => session.Send(new Frame { Draining = new() }));
    }

    /// <summary>Tells the edges only of a change.</summary>
    public void AnnounceStore(bool isDown)
    {
        if (isDown == _isStoreDown) return;
        _isStoreDown = isDown;
        foreach (LinkSession session in _sessions) session.Send(new Frame { StoreState = new() { Down = isDown } });
    }

    public void OnLinked(LinkSession session)
    {
        log.Linked(session.PeerName);
        _sessions.Add(session);
        if (IsDraining) session.Send(new Frame { Draining = new() });
        if (_isStoreDown) session.Send(new Frame { StoreState = new() { Down = true } });
        SweepIfAlone(session.PeerName);
    }

    public void OnUnlinked(LinkSession session, string why)
    {
        log.Unlinked(session.PeerName, why);
        _sessions.Remove(session);
        _expected.Set(session.PeerName, engine.Loop.Now + (session.IsPeerDraining ? LocationService.MovingTime : RelinkTime));
        var link = LinkFlow.Whole(session);

        // The edge has resumed these on another replica, or will here. Going on with them could ring a device twice.
        if (session.HasOverslept) engine.Pending.Where(transaction => link.Is(transaction.Flow)).ToList().ForEach(transaction => transaction.Forget());
        engine.OnClosed(link, CloseReason.Peer);
        Lost?.Invoke(session);
        if (_sessions.Exists(other => other.PeerName == session.PeerName && other.PeerBoot > session.PeerBoot)) SweepIfAlone(session.PeerName);
    }

    public void OnFrame(LinkSession session, Frame frame)
    {
        if (frame.Message is { } carried && LinkFlow.Of(session, carried) is { } flow)
        {
            engine.OnFrame(flow, FrameKind.Message, carried.Sip.Span);
        }
        else if (frame.FlowClosed is { } closed && FlowId.From(closed.Flow.ToByteArray()) is { } id)
        {
            if (id.IsConnection) _closed.Set(id, true);
            location.Retire(closed.Users, id, closed.Moving, closed.ClosedAt > 0 ? closed.ClosedAt : long.MaxValue);
            failures.NoteClosed(closed.Users, id, Enum.TryParse(closed.Reason, out CloseReason reason) ? reason : null);
        }
        else
        {
            OtherFrame?.Invoke(session, frame);
        }
    }

    /// <summary>While an earlier run of the edge is still linked, its connections are not gone.</summary>
    private void SweepIfAlone(string edge)
    {
        List<LinkSession> runs = _sessions.FindAll(session => session.PeerName == edge);
        if (runs.TrueForAll(run => run.PeerBoot >= runs[^1].PeerBoot)) sweep.Include(runs[^1]);
    }
}
