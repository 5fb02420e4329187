namespace EdgeTier.Sip.Scheduling;

/// <summary>Ticks a loop in real time, on a thread of its own so that a busy thread pool delays no timer.</summary>
public sealed class LoopTicker : IDisposable
{
    private volatile bool _stopped;

    public LoopTicker(SipLoop loop) => new Thread(() =>
    {
        while (!_stopped)
        {
            Thread.Sleep(SipLoop.Resolution);
            loop.Tick();
        }
    })
    { IsBackground = true, Name = "SIP timers" }.Start();

    public void Dispose() => _stopped = true;
}
