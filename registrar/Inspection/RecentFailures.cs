using EdgeTier.Link.Contract;
using EdgeTier.Link.Inspection;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Inspection;

/// <summary>The last few things that went wrong for each user, as this replica saw them. It is all in memory.</summary>
internal sealed class RecentFailures(SipLoop loop, string self, ILogger log)
{
    private const int MaxUsers = 20_000;
    private const int MaxEach = 10;
    private const int MaxCallId = 128;

    private readonly Dictionary<string, List<Entry>> _users = [];
    private readonly Queue<string> _order = new();

    /// <summary>A request of the user's, or for them, went wrong.</summary>
    public void Note(string? aor, string what, FlowId? flow, ServerTransaction transaction, bool isLogged = false)
    {
        if (aor is null || !transaction.IsPending) return;
        ReadOnlySpan<byte> whole = transaction.Request.CallId;
        string callId = whole[..Math.Min(whole.Length, MaxCallId)].AsString();
        string flowName = flow?.ToString() ?? "";
        if (!isLogged) log.RequestFailed(aor, what, flowName, callId);
        Add(aor, new Entry(loop.UnixNow, what, flow, callId));
    }

    /// <summary>The reason is null from an edge that is too old, or too new, to give one that we know.</summary>
    public void NoteClosed(IEnumerable<string> users, FlowId flow, CloseReason? reason)
    {
        string what = reason switch
        {
            CloseReason.Peer => "flow closed by the phone or its network",
            CloseReason.Unreachable => "flow closed: ICMP said that nobody listens there",
            CloseReason.KeepAliveTimeout => "flow closed: keep-alives stopped",
            CloseReason.SlowSender => "flow closed: the phone stalled inside a message",
            CloseReason.SlowReader => "flow closed: the phone stopped reading",
            CloseReason.Malformed => "flow closed: the phone sent what is not SIP",
            CloseReason.Drain => "flow closed: its edge was shutting down",
            CloseReason.Kicked => "flow closed by an administrator",
            _ => "flow closed",
        };
        foreach (string aor in users) NoteLost(aor, what, flow);
    }

    public void NoteLost(string aor, string what, FlowId? flow)
    {
        log.FlowLost(aor, what, flow);
        Add(aor, new Entry(loop.UnixNow, what, flow, ""));
    }

    public IEnumerable<FailureInfo> Of(string aor) => _users.GetValueOrDefault(aor, []).Select(entry => new FailureInfo
    {
        At = PodInspector.TimeOf(entry.At),
        What = entry.What,
        Flow = entry.Flow?.ToString() ?? "",
        CallId = entry.CallId,
        Times = entry.Times,
        SeenBy = self,
    });

    private void Add(string aor, Entry entry)
    {
        if (!_users.TryGetValue(aor, out List<Entry>? entries))
        {
            if (_order.Count == MaxUsers) _users.Remove(_order.Dequeue());
            _order.Enqueue(aor);
            _users[aor] = entries = new(1);
        }

        // Repeats share an entry, so that somebody guessing a password cannot push out the rest.
        int same = entries.Count - 1;
        while (same >= 0 && entries[same].What != entry.What) same--;
        entries.Add(same < 0 ? entry : entry with { Times = entries[same].Times + 1 });
        if (same >= 0 || entries.Count > MaxEach) entries.RemoveAt(Math.Max(same, 0));
    }

    private readonly record struct Entry(long At, string What, FlowId? Flow, string CallId, uint Times = 1);
}
