using EdgeTier.Link.Capture;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;
using Google.Protobuf.WellKnownTypes;

namespace EdgeTier.Link.Inspection;

/// <summary>Answers an administrator's questions about one edge or registrar. Used on the loop.</summary>
public sealed class PodInspector(NodeIdentity self, SipEngine engine, INetwork network, FlowTable flows, TokenKeys keys)
{
    /// <summary>The most that one pod lists.</summary>
    public const int MaxFlows = 5_000;

    private readonly FlowListing _listing = new(engine.Loop, self, network, flows);
    private readonly Watches _watches = new(engine, self);

    public static Timestamp TimeOf(long unixMilliseconds) => Timestamp.FromDateTimeOffset(DateTimeOffset.FromUnixTimeMilliseconds(unixMilliseconds));

    /// <param name="question">What is asked.</param>
    /// <param name="ready">Whether a call would work.</param>
    /// <param name="draining">Whether the pod is leaving.</param>
    /// <param name="links">Those that are up.</param>
    /// <param name="deliver">Takes what a watch captures, or says that there is no room for it.</param>
    public Answer Answer(Question question, bool ready, bool draining, IEnumerable<LinkSession> links, Func<Captured, SipMessage, bool> deliver)
    {
        if (question.Watch is { } watch) _watches.Renew(watch, deliver);
        return new Answer
        {
            Id = question.Id,
            Flows = { question.HasKick ? _listing.Kick(question.Kick) : question.Flows is { } query ? _listing.List(query) : [] },
            Pod = new PodInfo
            {
                Name = self.Name,
                Role = LinkCertificates.NameOf(self.Role),
                State = draining ? "draining" : ready ? "ready" : "not ready",
                Version = typeof(PodInspector).Assembly.GetName().Version!.ToString(3),
                StartedAt = TimeOf(self.Boot),
                Flows = (uint)flows.Count,
                KeysGeneration = (uint)keys.Ring.Generation,
                Links = { links.Select(link => new LinkInfo { Peer = link.PeerName, Address = link.DialledAddress }) },
            },
        };
    }
}
