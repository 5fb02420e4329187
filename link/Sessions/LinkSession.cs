using EdgeTier.Link.Contract;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Link.Sessions;

/// <summary>Either end of one link between an edge and a registrar: greeting, batching and liveness. Used on the loop.</summary>
public sealed class LinkSession : Timed, IFlushable
{
    /// <summary>With the heartbeat's own tick, a frozen peer is noticed within two seconds.</summary>
    public const int SilenceLimit = 1_900;

    /// <summary>A peer that lets this much pile up is as good as frozen.</summary>
    public const int MaxQueuedBytes = 32 * 1024 * 1024;

    private const int HelloLimit = 10_000;
    private const int HeartbeatInterval = 400;
    private const int BatchBytes = 256 * 1024;

    private static long _lastId;

    private readonly SipLoop _loop;
    private readonly ILinkWire _wire;
    private readonly ILinkHandler _handler;
    private readonly Queue<(Frame Frame, int Size)> _outbox = new();
    private long _lastHeard;
    private long _lastHeartbeat;
    private long _peerSettlesAt;
    private bool _wireHasWork;

    public LinkSession(SipLoop loop, ILinkWire wire, ILinkHandler handler)
    {
        _loop = loop;
        _wire = wire;
        _handler = handler;
        _lastHeard = _lastHeartbeat = loop.Now;
        Send(new Frame { Hello = new Hello { Name = handler.Self.Name, Boot = handler.Self.Boot, Settling = handler.Settling } });
        loop.Schedule(this, HeartbeatInterval);
    }

    /// <summary>Unique in this process. Negative, so that it is no socket connection's.</summary>
    public long Id { get; } = Interlocked.Decrement(ref _lastId);

    public NodeIdentity Self => _handler.Self;

    /// <summary>Empty until the peer has said hello.</summary>
    public string PeerName { get; private set; } = "";

    /// <summary>Where an edge found the registrar. Empty at the other end.</summary>
    public string DialledAddress { get; init; } = "";

    public long PeerBoot { get; private set; }

    public bool IsPeerDraining { get; private set; }

    /// <summary>Whether the peer is so new that others may not have linked to it yet.</summary>
    public bool IsPeerSettling => _loop.Now < _peerSettlesAt;

    public bool IsOpen { get; private set; } = true;

    public int QueuedBytes { get; private set; }

    /// <summary>Whether this process has been frozen for so long that the peer has given up on it.</summary>
    public bool HasOverslept => SilentFor >= SilenceLimit;

    /// <summary>Milliseconds since this process last showed the peer that it is alive.</summary>
    public long SilentFor => _loop.Now - _lastHeartbeat;

    private bool IsLinked => PeerName.Length > 0;

    private long Deadline => _lastHeard + (IsLinked ? SilenceLimit : HelloLimit);

    /// <summary>Never calls back, and drops the frame if the link is closed.</summary>
    public void Send(Frame frame)
    {
        if (!IsOpen || QueuedBytes > MaxQueuedBytes) return;
        int size = frame.CalculateSize();
        _outbox.Enqueue((frame, size));
        QueuedBytes += size;
        if (QueuedBytes > MaxQueuedBytes) _loop.Post(() => Close("it stopped reading"));
        WakeWire();
    }

    /// <summary>What is waiting now, never waiting for more. Null once there is nothing to send until the next wake-up.</summary>
    public Batch? TakeBatch()
    {
        if (!_wireHasWork || !IsOpen) return null;
        var batch = new Batch();
        for (int bytes = 0; bytes < BatchBytes && _outbox.TryDequeue(out (Frame Frame, int Size) next); bytes += next.Size)
        {
            batch.Frames.Add(next.Frame);
            QueuedBytes -= next.Size;
        }

        _wireHasWork = _outbox.Count > 0;
        return batch;
    }

    public void Receive(Batch batch)
    {
        // If it was we who froze, the peer has long since sent these calls another way, and they must not ring again.
        if (_loop.Now >= Deadline) Close("it fell silent");
        _lastHeard = _loop.Now;
        for (int i = 0; i < batch.Frames.Count && IsOpen; i++)
        {
            try { Receive(batch.Frames[i]); }
            catch (Exception fault) { _loop.Report(fault); }
        }
    }

    public void Close(string why)
    {
        if (!IsOpen) return;
        IsOpen = false;
        Unschedule();
        _outbox.Clear();
        _outbox.TrimExcess();
        QueuedBytes = 0;
        _wire.Abort();
        if (IsLinked) _handler.OnUnlinked(this, why);
    }

    void IFlushable.Flush() => _wire.Wake();

    protected override void OnDue()
    {
        if (_loop.Now >= Deadline)
        {
            Close("it fell silent");
            return;
        }

        _lastHeartbeat = _loop.Now;
        WakeWire();
        _loop.Schedule(this, Math.Min(HeartbeatInterval, Deadline - _loop.Now));
    }

    private void Receive(Frame frame)
    {
        if (IsLinked)
        {
            IsPeerDraining |= frame.Draining is not null;
            _handler.OnFrame(this, frame);
        }
        else if (frame.Hello is { } hello && NodeIdentity.IsValidName(hello.Name))
        {
            (PeerName, PeerBoot, _peerSettlesAt) = (hello.Name, hello.Boot, _loop.Now + hello.Settling);
            _handler.OnLinked(this);
        }
        else
        {
            Close("it did not say hello");
        }
    }

    private void WakeWire()
    {
        if (!_wireHasWork) SipLoop.FlushAfterTurn(this);
        _wireHasWork = true;
    }
}
