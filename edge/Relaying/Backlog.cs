using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Edge.Relaying;

/// <summary>
/// The REGISTERs that wait for the registrar. When they pile up, new ones are shed here, where that is cheapest, so
/// that the link stays short for calls and the registrar spends its time on work that will complete. A burst may
/// queue deeply. Once anything has been shed it is a storm, in which a deep queue would add only delay.
/// </summary>
internal sealed class Backlog(SipLoop loop)
{
    private const int AlwaysRoomFor = 512;
    private const int NeverMoreThan = 8192;

    // Well inside T1, so that phones are not yet retransmitting.
    private const int LongestWait = 200;
    private const int CalmAfter = 1_000;
    private const int SweepInterval = 10;

    // A 503 costs a tenth of a registration, so a large enough storm could keep a core busy with nothing else.
    private const int RefusalWindow = 100;
    private const int RefusalsInWindow = 100;

    private readonly Queue<ServerTransaction> _waiting = new();
    private long _sweepAt;
    private long _stormUntil;
    private long _windowEnds;
    private int _refusals;

    public void Add(ServerTransaction register) => _waiting.Enqueue(register);

    public bool HasRoomFor(SipMessage request)
    {
        if (request.Method != SipMethod.Register || HasRoom(request.Has(HeaderName.Authorization))) return true;
        if (loop.Now >= _windowEnds) (_windowEnds, _refusals) = (loop.Now + RefusalWindow, 0);
        _refusals++;
        _stormUntil = loop.Now + CalmAfter;
        return false;
    }

    /// <summary>Whether this is a REGISTER that there is neither room for nor time to refuse. Its phone repeats it, as for any lost datagram.</summary>
    public bool IsTooBusyToRefuse(ReadOnlySpan<byte> datagram) =>
        _refusals >= RefusalsInWindow && loop.Now < _windowEnds && datagram.StartsWith("REGISTER "u8) && !HasRoom(datagram.IndexOf("\nAuthorization:"u8) >= 0);

    private bool HasRoom(bool hasCredentials)
    {
        DropAnswered();
        if (_waiting.Count < AlwaysRoomFor) return true;

        // A phone that is answering a challenge is half done, so it goes before one that is starting.
        if (hasCredentials) return _waiting.Count < 2 * AlwaysRoomFor || IsWithin(2 * NeverMoreThan, 2 * LongestWait);
        return loop.Now >= _stormUntil && IsWithin(NeverMoreThan, LongestWait);
    }

    private bool IsWithin(int count, int wait) => _waiting.Count < count && loop.Now - _waiting.Peek().ReceivedAt < wait;

    /// <summary>Answers come mostly in order. Now and then the whole queue is swept, so that one straggler cannot look like a pile.</summary>
    private void DropAnswered()
    {
        while (_waiting.TryPeek(out ServerTransaction? first) && !first.IsPending) _waiting.Dequeue();
        if (_waiting.Count < AlwaysRoomFor || loop.Now < _sweepAt) return;
        _sweepAt = loop.Now + SweepInterval;
        for (int left = _waiting.Count; left > 0; left--)
        {
            if (_waiting.Dequeue() is { IsPending: true } pending) _waiting.Enqueue(pending);
        }
    }
}
