using System.Net.Sockets;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>
/// The one thread that reads, accepts and closes. A message costs it one read and a share of one wait, and reaches the
/// handler with no hand-off. .NET's own asynchronous sockets would spend two more reads on each, could not put several
/// connections into one turn of the loop, and hold more memory for an idle connection.
/// </summary>
internal sealed class Reactor(SipLoop loop, SocketNetworkOptions options)
{
    private const int CheckInterval = 50;

    private readonly IPoller _poller = options.Portable ? new SelectPoller() : new EpollPoller();
    private readonly List<(IPollable Owner, Readiness Ready)> _ready = [];
    private readonly HashSet<IExpiring> _expiring = [];
    private readonly TaskCompletionSource _stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly long _started = loop.Time.GetTimestamp();
    private readonly Lock _gate = new();
    private List<Action> _posted = [];
    private List<Action> _running = [];
    private Thread? _thread;
    private Inbox? _inbox;
    private long _checked;
    private bool _stopping;

    public SipLoop Loop => loop;

    public SocketNetworkOptions Options => options;

    public Inbox Inbox => _inbox ?? throw new InvalidOperationException("The network has not been started.");

    /// <summary>Where every connection reads to, so that none needs a buffer of its own.</summary>
    public byte[] Scratch { get; } = new byte[32 * 1024];

    /// <summary>Milliseconds.</summary>
    public long Now => (long)loop.Time.GetElapsedTime(_started).TotalMilliseconds;

    public void Start(IFlowHandler handler)
    {
        if (_thread is not null) throw new InvalidOperationException("The network has already been started.");
        _inbox = new Inbox(loop, handler);
        _thread = new Thread(Run) { Name = "sip-sockets", IsBackground = true };
        _thread.UnsafeStart();
    }

    /// <summary>Runs work on the reactor, from any thread, after the input read so far has been delivered. False once stopped.</summary>
    public bool Post(Action work)
    {
        lock (_gate)
        {
            if (_stopping) return false;
            _posted.Add(work);
            if (_posted.Count == 1 && Thread.CurrentThread != _thread) _poller.Wake();
            return true;
        }
    }

    /// <summary>Runs the last work and ends the thread.</summary>
    public Task StopAsync(Action last)
    {
        bool first = Post(() =>
        {
            lock (_gate)
            {
                if (_stopping) return;
                _stopping = true;
            }

            last();
        });
        if (first && _thread is null) Start(new Nobody());
        return _stopped.Task;
    }

    public void Watch(Socket socket, IPollable owner, Readiness wanted) => _poller.Watch(socket, owner, wanted);

    public void WatchTime(IExpiring owner) => _expiring.Add(owner);

    public void Refuse(Refusal refusal)
    {
        try { options.OnRefused?.Invoke(refusal); }
        catch (Exception fault) { loop.Report(fault); }
    }

    private void Run()
    {
        while (!_stopping)
        {
            try { RunOnce(); }
            catch (Exception fault) { loop.Report(fault); }
        }

        RunPosted();
        _poller.Dispose();
        _stopped.SetResult();
    }

    private void RunOnce()
    {
        int timeout = _expiring.Count > 0 ? CheckInterval : Timeout.Infinite;
        lock (_gate) timeout = _posted.Count > 0 ? 0 : timeout;

        _ready.Clear();
        _poller.Wait(timeout, _ready);
        foreach ((IPollable owner, Readiness ready) in _ready)
        {
            try { owner.OnReady(ready); }
            catch (Exception fault) { loop.Report(fault); }
            if (Inbox.IsFull) Inbox.Deliver();
        }

        Inbox.Deliver();
        if (_expiring.Count > 0 && Now - _checked >= CheckInterval) CheckTimes();
        RunPosted();
    }

    private void CheckTimes()
    {
        _checked = Now;
        _expiring.RemoveWhere(owner => !owner.CheckTime(_checked));
    }

    private void RunPosted()
    {
        lock (_gate) (_posted, _running) = (_running, _posted);
        foreach (Action work in _running)
        {
            try { work(); }
            catch (Exception fault) { loop.Report(fault); }
            if (Inbox.IsFull) Inbox.Deliver();
        }

        _running.Clear();
        Inbox.Deliver();
    }

    /// <summary>Stands in for the handler of a network that is closed without ever having been started.</summary>
    private sealed class Nobody : IFlowHandler
    {
        public void OnOpened(Flow flow) { }

        public void OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes) { }

        public void OnClosed(Flow flow, CloseReason reason) { }
    }
}
