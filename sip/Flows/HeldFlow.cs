using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Flows;

/// <summary>A flow in the <see cref="FlowTable"/>: who is registered on it, and when its silence calls for a ping or a close.</summary>
public sealed class HeldFlow : Timed
{
    /// <summary>Further users work, but their bindings go at the first 430 and not when the flow closes.</summary>
    private const int MaxUsers = 256;

    private const int LongestGrace = 10_000;
    private const int UdpPingInterval = 25_000;
    private const int QuietPingInterval = 120_000;
    private const int StrangerIdleTime = 120_000;
    private const int VouchedIdleTime = 4 * 3_600_000;

    /// <summary>The third is due just when a connection would be closed for missing its Flow-Timer.</summary>
    private const int PingsToSilence = 3;

    private readonly FlowTable _table;
    private (string Aor, int Hash, int Contact, long ExpiresAt)[] _registrations = [];
    private int _flowTimer;
    private long _pingedAt;
    private byte _pingsSinceHeard;

    internal HeldFlow(FlowTable table, Flow flow)
    {
        _table = table;
        Flow = flow;
        LastHeard = table.Loop.Now;
        table.Loop.Schedule(this, StrangerIdleTime);
    }

    public Flow Flow { get; private set; }

    /// <summary>On the loop's clock.</summary>
    public long LastHeard { get; private set; }

    /// <summary>Whether it is a UDP flow that has stopped answering. It is kept, in case that is only an outage.</summary>
    public bool IsSilent => _pingsSinceHeard == PingsToSilence;

    /// <summary>On the loop's clock, or negative if the phone has sent none.</summary>
    public long LastKeepAlive { get; internal set; } = -1;

    public IReadOnlyList<string> Users => Array.ConvertAll(_registrations, registration => registration.Aor);

    internal bool IsVouchedFor { get; set; }

    /// <summary>Set between our closing it and the network saying so.</summary>
    internal CloseReason? ClosedFor { get; private set; }

    private bool SendsKeepAlives => LastKeepAlive >= 0;

    private int Grace => Math.Min(_flowTimer, LongestGrace);

    private long GraceEndsAt => LastHeard + _flowTimer + Grace;

    /// <summary>A UDP phone would not notice that its flow was closed, and so would not register again after an outage.</summary>
    private long DeadAt => (_registrations.Length, _flowTimer) switch
    {
        (0, _) => LastHeard + (IsVouchedFor ? VouchedIdleTime : StrangerIdleTime),
        (_, 0) => long.MaxValue,
        _ => Flow.IsReliable ? GraceEndsAt : long.MaxValue,
    };

    /// <summary>
    /// A UDP phone that sends no keep-alives is pinged to hold its NAT open. One that missed its Flow-Timer is pinged
    /// before it is given up on, because some clients, browsers above all, ask for outbound and never send any.
    /// </summary>
    private long PingAt
    {
        get
        {
            if (_registrations.Length == 0) return long.MaxValue;
            bool isInDoubt = _pingsSinceHeard is > 0 and < PingsToSilence;
            long usual = Math.Max(LastHeard, _pingedAt) + (Flow.IsReliable || (SendsKeepAlives && !isInDoubt) ? QuietPingInterval : UdpPingInterval);
            if (_flowTimer == 0 || _pingedAt >= GraceEndsAt) return usual;
            long overdue = Math.Max(LastHeard + _flowTimer + (Grace / 2), _pingedAt + (Grace / 4));
            return Flow.IsReliable || SendsKeepAlives ? overdue : Math.Min(usual, overdue);
        }
    }

    public void Close(CloseReason reason)
    {
        ClosedFor ??= reason;
        Flow.Close(reason);
    }

    internal void OnHeard(Flow over)
    {
        // A UDP flow that was taken up after a restart had to guess which of our addresses the phone talks to.
        if (!over.IsReliable && over.Local != Flow.Local) Flow = over;
        LastHeard = _table.Loop.Now;
        EndSilence();
    }

    internal void EndSilence()
    {
        if (IsSilent) _table.OnSilence(this, false);
        _pingsSinceHeard = 0;
    }

    internal void Register(string aor, int contact, long seconds, int flowTimer)
    {
        // A gateway has hundreds of users on one flow, and reading each one's name would be a cache miss.
        int hash = aor.GetHashCode();
        (string, int, int, long) registration = (aor, hash, contact, _table.Loop.Now + (seconds * 1000));
        int index = _registrations.Length - 1;
        while (index >= 0 && (_registrations[index].Hash != hash || _registrations[index].Aor != aor)) index--;

        // A phone that learns its public address registers a new Contact, and then removes the old one.
        if (index >= 0 && seconds == 0 && contact != 0 && _registrations[index].Contact != contact) return;
        if (index >= 0) _registrations[index] = registration;
        else if (_registrations.Length < MaxUsers) _registrations = [.. _registrations, registration];
        if (seconds > 0) _flowTimer = flowTimer * 1000;
        IsVouchedFor = true;
        OnDue();
    }

    protected internal override void OnDue()
    {
        long now = _table.Loop.Now, expiry = long.MaxValue;
        foreach ((_, _, _, long expiresAt) in _registrations) expiry = Math.Min(expiry, expiresAt);
        if (expiry <= now) DropExpired(now);

        if (_registrations.Length == 0 && !Flow.IsReliable)
        {
            _table.Forget(this, CloseReason.Done);
        }
        else if (now >= DeadAt)
        {
            Close(_registrations.Length == 0 ? CloseReason.Idle : CloseReason.KeepAliveTimeout);
        }
        else
        {
            if (now >= PingAt)
            {
                _pingedAt = now;
                _table.Ping(Flow);
                if (!Flow.IsReliable && !IsSilent && ++_pingsSinceHeard == PingsToSilence) _table.OnSilence(this, true);
            }

            _table.Loop.Schedule(this, Math.Min(expiry, Math.Min(DeadAt, PingAt)) - now);
        }
    }

    private void DropExpired(long now) => _registrations = Array.FindAll(_registrations, registration => registration.ExpiresAt > now);
}
