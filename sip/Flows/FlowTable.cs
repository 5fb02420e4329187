using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Flows;

/// <summary>
/// The server's half of RFC 5626 §5.4 and §8: every open connection and every registered UDP flow, and the answers
/// to their keep-alives.
/// </summary>
/// <param name="loop">The loop that it lives on.</param>
/// <param name="flowTimer">Seconds, or null for what suits each transport.</param>
/// <param name="onLost">Told of a flow that has ended, unless it was a stranger's, with the users who were registered on it.</param>
public sealed class FlowTable(SipLoop loop, int? flowTimer, Action<Flow, CloseReason, IReadOnlyList<string>> onLost) : IFlowKeeper
{
    /// <summary>Past this, UDP phones still work, but are neither pinged nor timed.</summary>
    public const int MaxUdpFlows = 2_000_000;

    // RFC 5626 §4.4.1 and §4.4.2: many NATs forget a UDP flow after 30 seconds.
    private const int ConnectionFlowTimer = 120;
    private const int UdpFlowTimer = 25;

    private readonly Dictionary<long, HeldFlow> _connections = [];
    private readonly Dictionary<Flow, HeldFlow> _datagrams = new(FlowComparer.Instance);
    private readonly HashSet<Flow> _silent = new(FlowComparer.Instance);

    /// <summary>
    /// UDP flows that have lost their bindings. Their phones can learn of that only from the answer to a keep-alive.
    /// The value says that the flow had several users and has not been told yet, so that one user's refresh does not mend it.
    /// </summary>
    private readonly RecentMap<Flow, bool> _failed = new(loop, 3_600_000, 65_536, FlowComparer.Instance);

    /// <summary>A flow has joined <see cref="Silent"/>, or left it.</summary>
    public event Action<Flow, bool>? SilenceChanged;

    public FlowCounters Counters { get; } = new();

    public int Count => _connections.Count + _datagrams.Count;

    public IReadOnlyCollection<HeldFlow> Connections => _connections.Values;

    public IEnumerable<HeldFlow> All => _connections.Values.Concat(_datagrams.Values);

    /// <summary>The UDP flows that have stopped answering.</summary>
    public IReadOnlyCollection<Flow> Silent => _silent;

    internal SipLoop Loop => loop;

    /// <summary>Answers an OPTIONS that is meant for us and not for a user, as phones and load balancers send to keep a flow alive.</summary>
    public bool TryAnswerPing(ServerTransaction transaction)
    {
        if (!transaction.Request.IsPing) return false;
        CountKeepAlive(Find(transaction.Flow), KeepAliveKind.Options);
        using SipWriter response = transaction.StartResponse(200).Write("Supported: path, outbound\r\n"u8);
        transaction.Send(200, response);
        return true;
    }

    public HeldFlow? Find(long connectionId) => _connections.GetValueOrDefault(connectionId);

    public HeldFlow? Find(Flow flow) => flow.IsReliable ? Find(flow.ConnectionId) : _datagrams.GetValueOrDefault(flow);

    /// <summary>Marks a connection as one that somebody has use for, so that it may be silent for the length of a call, and its end is reported.</summary>
    public void Vouch(Flow flow)
    {
        if (!flow.IsReliable || flow.IsInternal) return;
        if (Find(flow) is { } held) held.IsVouchedFor = true;
        else onLost(flow, CloseReason.Peer, []);
    }

    /// <summary>Notes the outcome of a REGISTER that came in on the flow.</summary>
    /// <param name="flow">Where the phone is.</param>
    /// <param name="aor">Who registered.</param>
    /// <param name="contact">From <see cref="GrantedExpiry.ContactOf"/>, or 0 for any.</param>
    /// <param name="seconds">For how long. 0 unregisters.</param>
    /// <param name="outbound">Whether the response requires outbound, and so may carry a Flow-Timer.</param>
    /// <returns>The Flow-Timer to put in the response, or 0.</returns>
    public int Register(Flow flow, string aor, int contact, long seconds, bool outbound)
    {
        int timer = outbound && seconds > 0 ? flowTimer ?? (flow.IsReliable ? ConnectionFlowTimer : UdpFlowTimer) : 0;
        HeldFlow? held = Find(flow);
        if (held is null && _failed.TryGet(flow, out bool mustBeTold) && !mustBeTold) _failed.Remove(flow);
        if (held is null && seconds > 0 && !flow.IsReliable && _datagrams.Count < MaxUdpFlows) _datagrams[flow] = held = Hold(flow);

        // The connection closed while the registration was being stored.
        if (seconds > 0 && !flow.IsOpen) onLost(flow, held?.ClosedFor ?? CloseReason.Peer, [aor]);
        held?.Register(aor, contact, seconds, timer);
        return timer;
    }

    public void OnOpened(Flow flow) => _connections[flow.ConnectionId] = Hold(flow);

    public void OnHeard(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        HeldFlow? held = Find(flow);
        held?.OnHeard(flow);
        if (kind == FrameKind.Ping)
        {
            CountKeepAlive(held, KeepAliveKind.Crlf);
            if (flow.IsReliable) flow.Send("\r\n"u8);
        }
        else if (kind == FrameKind.Stun)
        {
            Span<byte> answer = stackalloc byte[StunMessage.MaxAnswerLength];
            bool hasFailed = _failed.TryGet(flow, out bool mustBeTold) && (held is null || mustBeTold);
            int length = StunMessage.Answer(bytes, flow.Remote, answer, hasFailed);
            if (length == 0) return;
            if (mustBeTold) _failed.Set(flow, false);
            CountKeepAlive(held, KeepAliveKind.Stun);
            flow.Send(answer[..length]);
        }
    }

    public void OnClosed(Flow flow, CloseReason reason)
    {
        if (flow.IsInternal || Find(flow) is not { } held) return;
        Forget(held, reason);
        if (!flow.IsReliable) _failed.Set(held.Flow, held.Users.Count > 1 || (_failed.TryGet(flow, out bool mustBeTold) && mustBeTold));
        if (held.IsVouchedFor) onLost(flow, reason, held.Users);
    }

    internal void Forget(HeldFlow held, CloseReason reason)
    {
        held.Unschedule();
        held.EndSilence();
        if (held.Flow.IsReliable) _connections.Remove(held.Flow.ConnectionId);
        else _datagrams.Remove(held.Flow);
        Counters.Open.Add(held.Flow.Transport, -1);
        Counters.Closed.Add(reason);
        if (reason == CloseReason.KeepAliveTimeout) Counters.KeepAliveTimeouts.Add(held.Flow.Transport);
    }

    internal void OnSilence(HeldFlow held, bool isSilent)
    {
        if (isSilent) Counters.KeepAliveTimeouts.Add(held.Flow.Transport);
        if (isSilent ? _silent.Add(held.Flow) : _silent.Remove(held.Flow)) SilenceChanged?.Invoke(held.Flow, isSilent);
    }

    /// <summary>Whatever the phone answers shows that it is there, so the ping needs no transaction.</summary>
    internal void Ping(Flow flow)
    {
        using SipWriter ping = Requests.Ping(flow, $"sip:{flow.Remote}", Entropy.Next());
        Counters.KeepAlives.Add(KeepAliveKind.Probe);
        flow.Send(ping.Written);
    }

    private HeldFlow Hold(Flow flow)
    {
        Counters.Open.Add(flow.Transport);
        Counters.Opened.Add(flow.Transport);
        return new HeldFlow(this, flow);
    }

    private void CountKeepAlive(HeldFlow? held, KeepAliveKind kind)
    {
        Counters.KeepAlives.Add(kind);
        held?.LastKeepAlive = loop.Now;
    }
}
