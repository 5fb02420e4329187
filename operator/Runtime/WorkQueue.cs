namespace EdgeTier.Operator.Runtime;

/// <summary>What is to be done and when. An item is in it once, at the earliest time asked for. It has one reader.</summary>
internal sealed class WorkQueue<T>(TimeProvider time) where T : notnull
{
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LastRetry = TimeSpan.FromSeconds(30);

    private readonly Lock _gate = new();
    private readonly long _started = time.GetTimestamp();
    private readonly Dictionary<T, TimeSpan> _due = [];
    private readonly Dictionary<T, int> _failures = [];
    private TaskCompletionSource? _changed;

    /// <summary>How many items are due now.</summary>
    public int Backlog
    {
        get
        {
            lock (_gate) return _due.Values.Count(due => due <= Now);
        }
    }

    private TimeSpan Now => time.GetElapsedTime(_started);

    public void Add(T item, TimeSpan delay = default)
    {
        lock (_gate)
        {
            if (_due.TryGetValue(item, out TimeSpan due) && due <= Now + delay) return;
            _due[item] = Now + delay;
            _changed?.TrySetResult();
        }
    }

    /// <summary>Adds the item after a delay that doubles with each failure in a row.</summary>
    public void Retry(T item)
    {
        lock (_gate)
        {
            int failures = _failures[item] = Math.Min(_failures.GetValueOrDefault(item) + 1, 16);
            Add(item, TimeSpan.FromTicks(Math.Min(FirstRetry.Ticks << (failures - 1), LastRetry.Ticks)));
        }
    }

    public void Succeeded(T item)
    {
        lock (_gate) _failures.Remove(item);
    }

    public async Task<T> TakeAsync(CancellationToken token)
    {
        while (true)
        {
            token.ThrowIfCancellationRequested();
            TimeSpan wait = Timeout.InfiniteTimeSpan;
            Task changed;
            lock (_gate)
            {
                if (_due.Count > 0)
                {
                    (T item, TimeSpan due) = _due.MinBy(entry => entry.Value);
                    wait = due - Now;
                    if (wait < TimeSpan.FromMilliseconds(1) && _due.Remove(item)) return item;
                }

                changed = (_changed = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
            }

            await changed.WaitAsync(wait, time, token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
