namespace EdgeTier.Sip.Scheduling;

/// <summary>Ticks a loop in real time, on a thread of its own so that a busy thread pool delays no timer.</summary>
public sealed class LoopTicker : IDisposable
{
    private volatile bool _stopped;

    public LoopTicker(SipLoop loop) => new Thread(() =>
    {
        // Between the turns that very many deadlines take, the pause lets messages have theirs.
        while (!_stopped) Thread.Sleep(loop.Tick() ? TimeSpan.FromMilliseconds(1) : SipLoop.Resolution);
    })
    { IsBackground = true, Name = "SIP timers" }.Start();

    public void Dispose() => _stopped = true;
}
