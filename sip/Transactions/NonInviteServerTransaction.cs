using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>RFC 3261 §17.2.2, as RFC 4320 §4 amends it. Its Completed state lives in the <see cref="ResponseCache"/>.</summary>
internal sealed class NonInviteServerTransaction : ServerTransaction
{
    // When the sender's timer E reaches T2. A 100 any sooner would slow its retransmissions.
    private const int TryingDelay = 7 * SipTimers.T1;

    private bool _proceeding;

    public NonInviteServerTransaction(SipEngine engine, UInt128 key, SipMessage request, Flow flow)
        : base(engine, key, request, flow) => engine.Loop.Schedule(this, TryingDelay);

    public override void Send(int status, ReadOnlySpan<byte> response)
    {
        if (!IsPending || status < 200) return;

        // A 408 would arrive after the sender gave up. The transaction stays, to absorb retransmissions until then.
        if (status == 408) return;

        Transmit(status, response);

        // A challenge changed nothing, so a retransmission can simply be challenged again.
        bool mayBeRepeated = !Flow.IsReliable || (Flow.IsInternal && Method != SipMethod.Register);
        if (mayBeRepeated && status is not (401 or 407)) Engine.Servers.Completed.Add(Key, response);
        Terminate();
    }

    protected internal override void OnDue()
    {
        if (_proceeding)
        {
            Terminate();
            return;
        }

        _proceeding = true;
        Repeat();
        Engine.Loop.Schedule(this, SipTimers.Timeout - TryingDelay);
    }

    private protected override void Repeat()
    {
        if (!_proceeding || !IsPending || Flow.IsInternal) return;
        using SipWriter trying = StartResponse(100);
        Transmit(100, trying.Finish().Written);
    }
}
