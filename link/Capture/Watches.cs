using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace EdgeTier.Link.Capture;

/// <summary>The traces that are running on one pod. The engine is tapped only while there is one.</summary>
internal sealed class Watches(SipEngine engine, NodeIdentity self) : Timed
{
    private const int MaxCount = 16;
    private const int Lease = 5_000;

    private readonly Dictionary<ulong, Entry> _entries = [];

    public void Renew(Watch watch, Func<Captured, SipMessage, bool> deliver)
    {
        if (_entries.Count == 0)
        {
            engine.Tap += OnMessage;
            engine.Loop.Schedule(this, Lease);
        }

        if (_entries.Count < MaxCount) _entries.TryAdd(watch.Id, new Entry(watch, deliver));
        _entries.GetValueOrDefault(watch.Id)?.Until = engine.Loop.Now + Lease;
    }

    protected override void OnDue()
    {
        foreach (Entry lapsed in _entries.Values.Where(entry => entry.Until <= engine.Loop.Now).ToList()) _entries.Remove(lapsed.Watch.Id);
        if (_entries.Count == 0) engine.Tap -= OnMessage;
        else engine.Loop.Schedule(this, _entries.Values.Min(entry => entry.Until) - engine.Loop.Now);
    }

    private static bool IsAbout(SipMessage message, string subject) =>
        message.CallId.AsString() == subject || Names(message.From.Uri, subject) || Names(message.To.Uri, subject) || (message.IsRequest && Names(message.RequestUri, subject));

    private static bool Names(SipUri uri, string subject) => uri.IsSip && (uri.User.Unescaped() == subject || AddressOfRecord.Of(uri) == subject);

    private void OnMessage(Flow flow, ReadOnlySpan<byte> bytes, bool sent)
    {
        // Both ends of a link see what crosses it, and the registrar's word is enough.
        if ((flow.IsInternal && self.Role == LinkRole.Edge) || SipMessage.Parse(bytes) is not { } message) return;
        foreach (Entry entry in _entries.Values)
        {
            if (!IsAbout(message, entry.Watch.Subject)) continue;
            var captured = new Captured
            {
                Watch = entry.Watch.Id,
                At = Timestamp.FromDateTimeOffset(engine.Loop.Time.GetUtcNow()),
                Pod = self.Name,
                Sent = sent,
                Peer = (flow as LinkFlow)?.Session.PeerName ?? flow.Remote.ToString(),
                Local = flow.IsInternal ? "" : flow.Local.ToString(),
                Transport = flow.IsInternal ? "link" : flow.Transport.Name,
                Sip = UnsafeByteOperations.UnsafeWrap(Secrets.Mask(bytes)),
                Dropped = entry.Dropped,
            };
            entry.Dropped = entry.Deliver(captured, message) ? 0 : entry.Dropped + 1;
        }
    }

    private sealed record Entry(Watch Watch, Func<Captured, SipMessage, bool> Deliver)
    {
        public long Until { get; set; }

        public uint Dropped { get; set; }
    }
}
