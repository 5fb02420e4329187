namespace EdgeTier.Sip.Scheduling;

/// <summary>
/// Where all protocol state of a process lives. It has no thread of its own: whichever thread holds input takes a
/// turn, so no message waits for a wake-up, and protocol code needs no locks. System calls and TLS stay outside.
/// Times are milliseconds.
/// </summary>
/// <param name="time">The only clock that protocol code sees.</param>
/// <param name="onFault">Told of an exception from a callback, which then costs only that callback.</param>
public sealed class SipLoop(TimeProvider time, Action<Exception> onFault)
{
    /// <summary>How often <see cref="Tick"/> wants calling.</summary>
    public static readonly TimeSpan Resolution = TimeSpan.FromMilliseconds(TimerWheel.TickMilliseconds);

    private const int DeadlinesInTurn = 4096;

    [ThreadStatic]
    private static Queue<IFlushable>? _flushes;

    private readonly Lock _gate = new();
    private readonly TimerWheel _wheel = new();
    private readonly Queue<Action> _posted = new();
    private readonly long _started = time.GetTimestamp();
    private int _depth;

    public TimeProvider Time => time;

    /// <summary>Monotonic time since the loop was made, fixed for the length of a turn.</summary>
    public long Now { get; private set; }

    /// <summary>Wall-clock time, for what outlives the process.</summary>
    public long UnixNow => time.GetUtcNow().ToUnixTimeMilliseconds();

    /// <summary>Takes a turn: <c>using (loop.Enter()) { ... }</c>, with no <c>await</c> inside.</summary>
    public Turn Enter()
    {
        _gate.Enter();
        if (_depth++ == 0) Now = (long)time.GetElapsedTime(_started).TotalMilliseconds;
        return new Turn(this);
    }

    /// <summary>Runs work on the loop, from any thread. From inside a turn, it runs once the current work is done.</summary>
    public void Post(Action work)
    {
        using (Enter()) _posted.Enqueue(work);
    }

    /// <summary>Goes on with a result on the loop, at once if it is already there.</summary>
    public void Await<T>(ValueTask<T> pending, Action<T> then, Action<Exception> failed)
    {
        if (pending.IsCompletedSuccessfully) then(pending.Result);
        else _ = AwaitAsync(pending, then, failed);
    }

    public void Schedule(Timed timed, long delay) => _wheel.Schedule(timed, Now + delay);

    /// <summary>Flushes once this thread's turn is over. Call it on the loop, once for each batch.</summary>
    public static void FlushAfterTurn(IFlushable output) => (_flushes ??= new()).Enqueue(output);

    /// <summary>Fires the deadlines that have passed, up to a number that keeps the turn short.</summary>
    /// <returns>Whether more may be due.</returns>
    public bool Tick()
    {
        using Turn turn = Enter();
        for (int fired = 0; fired < DeadlinesInTurn; fired++)
        {
            if (_wheel.TakeDue(Now) is not { } timed) return false;
            try { timed.OnDue(); }
            catch (Exception fault) { onFault(fault); }
        }

        return true;
    }

    public void Report(Exception fault) => onFault(fault);

    private async Task AwaitAsync<T>(ValueTask<T> pending, Action<T> then, Action<Exception> failed)
    {
        try
        {
            T result = await pending.ConfigureAwait(false);
            Post(() => then(result));
        }
        catch (Exception fault)
        {
            Post(() => failed(fault));
        }
    }

    private void Exit()
    {
        while (_depth == 1 && _posted.TryDequeue(out Action? work))
        {
            try { work(); }
            catch (Exception fault) { onFault(fault); }
        }

        bool outermost = --_depth == 0;
        _gate.Exit();
        while (outermost && _flushes is not null && _flushes.TryDequeue(out IFlushable? output))
        {
            try { output.Flush(); }
            catch (Exception fault) { onFault(fault); }
        }
    }

    public readonly ref struct Turn(SipLoop loop)
    {
        public void Dispose() => loop.Exit();
    }
}
