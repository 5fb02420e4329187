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

    private readonly Queue<ServerTransaction> _waiting = new();
    private int _untilSweep;

    public void Add(ServerTransaction register) => _waiting.Enqueue(register);

    public bool HasRoomFor(SipMessage request)
    {
        if (request.Method != SipMethod.Register) return true;
        DropAnswered();

        // A phone that is answering a challenge is half done, so it goes before one that is starting.
        int slack = request.Has(HeaderName.Authorization) ? 2 : 1;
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
