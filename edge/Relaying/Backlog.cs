using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Edge.Relaying;

/// <summary>
/// The REGISTERs that wait for the registrar. When they pile up, new ones are shed here, where that is cheapest, so
/// that the link stays short for calls and the registrar spends its time on work that will complete.
/// </summary>
internal sealed class Backlog(SipLoop loop)
{
    private const int AlwaysRoomFor = 512;
    private const int NeverMoreThan = 8192;

    // Well inside T1, so that phones are not yet retransmitting.
    private const int LongestWait = 200;

    // A 503 costs a tenth of a registration, so a large enough storm could keep a core busy with nothing else.
    private const double RefusalInterval = 0.5;
    private const int RefusalBurst = 200;

    private readonly Queue<ServerTransaction> _waiting = new();
    private int _untilSweep;
    private double _refusalsPaidAt;

    public void Add(ServerTransaction register) => _waiting.Enqueue(register);

    public bool HasRoomFor(SipMessage request)
    {
        if (request.Method != SipMethod.Register || HasRoom(request.Has(HeaderName.Authorization))) return true;
        _refusalsPaidAt = Math.Clamp(_refusalsPaidAt + RefusalInterval, loop.Now, loop.Now + (RefusalBurst * RefusalInterval));
        return false;
    }

    /// <summary>Whether this is a REGISTER that there is neither room for nor time to refuse. Its phone repeats it, as for any lost datagram.</summary>
    public bool IsTooBusyToRefuse(ReadOnlySpan<byte> datagram) =>
        _refusalsPaidAt - loop.Now >= RefusalBurst * RefusalInterval && datagram.StartsWith("REGISTER "u8) && !HasRoom(datagram.IndexOf("\nAuthorization:"u8) >= 0);

    private bool HasRoom(bool hasCredentials)
    {
        DropAnswered();

        // A phone that is answering a challenge is half done, so it goes before one that is starting.
        int slack = hasCredentials ? 2 : 1;
        return _waiting.Count < AlwaysRoomFor * slack
            || (_waiting.Count < NeverMoreThan * slack && loop.Now - _waiting.Peek().ReceivedAt < LongestWait * slack);
    }

    /// <summary>Answers come mostly in order. Now and then the whole queue is swept, so that one straggler cannot look like a pile.</summary>
    private void DropAnswered()
    {
        while (_waiting.TryPeek(out ServerTransaction? first) && !first.IsPending) _waiting.Dequeue();
        if (_waiting.Count < AlwaysRoomFor || --_untilSweep > 0) return;
        _untilSweep = _waiting.Count / 8;
        for (int left = _waiting.Count; left > 0; left--)
        {
            if (_waiting.Dequeue() is { IsPending: true } pending) _waiting.Enqueue(pending);
        }
    }
}
