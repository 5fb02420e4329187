using System.IO.Hashing;
using System.Text;
using EdgeTier.Edge.Inspection;
using EdgeTier.Edge.Relaying;
using EdgeTier.Link;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;
using Google.Protobuf;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Edge.Registrars;

/// <summary>The tier's own registrar replicas, each at the end of a link.</summary>
internal sealed class LinkedRegistrars(EdgeProxy edge, FromPhone fromPhone, ToPhone toPhone, EdgeInspector inspector, ILogger log) : IRegistrars, ILinkHandler
{
    /// <summary>How long requests wait after the last link is lost: time for a lone registrar's pod to be replaced.</summary>
    public const int Patience = 15_000;

    /// <summary>UDP phones of the last run talk to a new edge before its first link is up.</summary>
    private const int PatienceAtStart = 8_000;

    /// <summary>Closings that no registrar has heard of. One that is dropped costs a 430 later.</summary>
    private const int MaxUnreported = 65_536;

    private readonly List<(LinkSession Session, long Seed)> _replicas = [];
    private readonly HashSet<LinkSession> _withoutStore = [];
    private readonly Queue<Frame> _unreported = new();
    private long _waitUntil = edge.Engine.Loop.Now + PatienceAtStart;

    public NodeIdentity Self => edge.Self;

    public IReadOnlyList<LinkSession> Sessions => _replicas.ConvertAll(replica => replica.Session);

    public bool AreReachable => _replicas.Count > 0;

    public bool AreExpectedBack => edge.Engine.Loop.Now < _waitUntil;

    public bool Sent(SipMessage request, Flow flow) => flow.IsInternal;

    /// <summary>Rendezvous hashing: every edge picks the same replica for a call, and losing a replica moves only its own calls.</summary>
    public Flow? FlowFor(SipMessage message, Flow phone, FlowId id, bool resumed)
    {
        LinkSession? best = null;
        ulong bestScore = 0;
        foreach ((LinkSession session, long seed) in _replicas)
        {
            ulong score = (XxHash3.HashToUInt64(message.CallId, seed) >> 3) | (FitnessOf(session, message) << 61);
            if (score >= bestScore) (best, bestScore) = (session, score);
        }

        return best is null ? null : new LinkFlow(best, id, phone.Remote, resumed);
    }

    public string? MarkTo(Flow registrar) => null;

    public string? MarkFrom(SipMessage request, Flow registrar) => null;

    public void NoteFailure(Flow flow)
    {
        // A link watches its own health.
    }

    public void ReportClosed(FlowId flow, IReadOnlyList<string> users, CloseReason reason)
    {
        var closed = new FlowClosed
        {
            Flow = ByteString.CopyFrom(flow.Bytes),
            Users = { users },
            Moving = reason == CloseReason.Drain,
            ClosedAt = edge.Engine.Loop.UnixNow,
            Reason = reason.ToString(),
        };
        var frame = new Frame { FlowClosed = closed };
        if (AreReachable) SendToAll(frame);

        // A UDP flow may be back in use by the time the news arrives.
        else if (flow.IsConnection && _unreported.Count < MaxUnreported) _unreported.Enqueue(frame);
    }

    public void ReportSilence(FlowId flow, bool isSilent) =>
        SendToAll(new Frame { Silence = isSilent ? new() { Began = { flow.Fingerprint } } : new() { Ended = { flow.Fingerprint } } });

    public void AnnounceDraining() => SendToAll(new Frame { Draining = new() });

    public void OnLinked(LinkSession session)
    {
        log.Linked(session.PeerName);
        _replicas.Add((session, (long)XxHash3.HashToUInt64(Encoding.ASCII.GetBytes(session.PeerName), session.PeerBoot)));
        if (edge.IsDraining) session.Send(new Frame { Draining = new() });
        while (_unreported.TryDequeue(out Frame? closed)) session.Send(closed);
        if (edge.Flows.Silent.Count > 0) session.Send(new Frame { Silence = new() { Began = { edge.Local.Silent } } });
    }

    public void OnUnlinked(LinkSession session, string why)
    {
        log.Unlinked(session.PeerName, why);
        _replicas.RemoveAll(replica => replica.Session == session);
        _withoutStore.Remove(session);
        _waitUntil = edge.Engine.Loop.Now + Patience;
        edge.Engine.OnClosed(LinkFlow.Whole(session), CloseReason.Peer);
        fromPhone.RepeatAcks(session);
    }

    public void OnFrame(LinkSession session, Frame frame)
    {
        if (frame.Message is { } carried && LinkFlow.Of(session, carried) is { } flow) edge.Engine.OnFrame(flow, FrameKind.Message, carried.Sip.Span);
        else if (frame.Detour is { } detour) toPhone.Detour(detour);
        else if (frame.FlowRegistered is { } registered && FlowId.From(registered.Flow.ToByteArray()) is { } id) edge.Local.Adopt(id, registered.User, registered.SecondsLeft);
        else if (frame.StoreState is { Down: true }) _withoutStore.Add(session);
        else if (frame.StoreState is { Down: false }) _withoutStore.Remove(session);
        else if (frame.Question is { } question) inspector.OnQuestion(session, question);
    }

    /// <summary>A replica that is leaving can still do everything, and one without its store cannot. A new one may lack some edges, which only a REGISTER can do without.</summary>
    private ulong FitnessOf(LinkSession replica, SipMessage message) =>
        (_withoutStore.Count > 0 && _withoutStore.Contains(replica) ? 0UL : 4UL)
        + (replica.IsPeerDraining ? 0UL : 2UL)
        + (replica.IsPeerSettling && message.Method != SipMethod.Register ? 0UL : 1UL);

    private void SendToAll(Frame frame)
    {
        foreach ((LinkSession session, _) in _replicas) session.Send(frame);
    }
}
