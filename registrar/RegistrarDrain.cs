using EdgeTier.Registrar.Routing;
using EdgeTier.Sip;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar;

/// <summary>
/// Waits for open requests before a replica leaves. Those between edges get a short while, since the edges resume
/// what is left. A call with a leg on our own listeners cannot move, so it gets all the time there is, and is then ended.
/// </summary>
internal sealed class RegistrarDrain(SipEngine engine, long limit, Action done) : Timed
{
    private const int Step = 100;
    private const int ResumableTime = 5_000;

    // For what follows a final response: its ACK, or one repeat of a datagram.
    private const int SettlingTime = 1_000;

    private readonly long _startedAt = engine.Loop.Now;
    private long _settledAt;

    public void Start() => engine.Loop.Schedule(this, Step);

    protected override void OnDue()
    {
        long elapsed = engine.Loop.Now - _startedAt;
        List<ServerTransaction> tied = engine.PendingCount == 0 ? [] : [.. engine.Pending.Where(IsTiedHere)];
        if (tied.Count > 0) _settledAt = elapsed + SettlingTime;
        if (elapsed >= limit - Math.Min(SettlingTime, limit / 2)) tied.ForEach(End);
        if (elapsed >= limit || (elapsed >= _settledAt && (engine.PendingCount == 0 || elapsed >= ResumableTime))) done();
        else engine.Loop.Schedule(this, Step);
    }

    private static bool IsTiedHere(ServerTransaction transaction) =>
        transaction.Method == SipMethod.Invite && (!transaction.Flow.IsInternal || transaction.Owner is ProxiedRequest { HasLeftTheTier: true });

    private static void End(ServerTransaction invite)
    {
        if (invite.Owner is ProxiedRequest request) request.CutShort();
        else invite.Respond(503);
    }
}
