using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>Matches requests to server transactions (RFC 3261 §17.2.3).</summary>
internal sealed class ServerTransactions(SipEngine engine)
{
    private const int MaxCount = 1_000_000;
    private const long MaxPendingBytes = 64 * 1024 * 1024;

    private readonly Dictionary<UInt128, ServerTransaction> _all = [];
    private readonly Dictionary<UInt128, InviteServerTransaction> _pendingInvites = [];
    private long _pendingBytes;

    public ResponseCache Completed { get; } = new(engine.Loop);

    public int Count => _all.Count;

    public int PendingCount { get; private set; }

    public bool IsFull => _all.Count >= MaxCount || _pendingBytes >= MaxPendingBytes;

    public IEnumerable<ServerTransaction> Pending => _all.Values.Where(transaction => transaction.IsPending);

    /// <summary>Deals with a retransmission, or the ACK of a refusal.</summary>
    public bool TryAbsorb(UInt128 key, SipMessage request, Flow flow)
    {
        _all.TryGetValue(key, out ServerTransaction? transaction);
        if (request.Method == SipMethod.Ack) return transaction is InviteServerTransaction invite && invite.OnAck();
        if (transaction is not null)
        {
            transaction.OnRetransmission(request, flow);
            return true;
        }

        ReadOnlySpan<byte> response = Completed.Find(key);
        if (!response.IsEmpty) engine.Send(flow, response);
        return !response.IsEmpty;
    }

    public ServerTransaction Add(UInt128 key, SipMessage request, Flow flow)
    {
        PendingCount++;
        _pendingBytes += request.Bytes.Length;
        if (request.Method != SipMethod.Invite) return _all[key] = new NonInviteServerTransaction(engine, key, request, flow);
        var invite = new InviteServerTransaction(engine, key, request, flow);
        _pendingInvites.TryAdd(invite.CallKey, invite);
        return _all[key] = invite;
    }

    public ServerTransaction? Find(UInt128 key) => _all.GetValueOrDefault(key);

    /// <summary>RFC 3261 §9.2, and then by call: a phone may rebuild its Via, or cancel over its other flow.</summary>
    public ServerTransaction? FindCancelled(SipMessage cancel, Flow flow) =>
        _all.GetValueOrDefault(TransactionKey.Of(cancel, flow, asInvite: true))
        ?? _pendingInvites.GetValueOrDefault(TransactionKey.OfCall(cancel, flow));

    public void OnSettled(ServerTransaction transaction)
    {
        PendingCount--;
        _pendingBytes -= transaction.Request.Bytes.Length;
        if (transaction is InviteServerTransaction invite && _pendingInvites.GetValueOrDefault(invite.CallKey) == invite)
            _pendingInvites.Remove(invite.CallKey);
    }

    public void Remove(ServerTransaction transaction) => _all.Remove(transaction.Key);
}
