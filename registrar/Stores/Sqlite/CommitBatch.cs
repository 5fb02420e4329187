using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;

namespace EdgeTier.Registrar.Stores.Sqlite;

/// <summary>The updates that share one commit, and those who wait for it. The store's lock guards it.</summary>
internal sealed class CommitBatch(long startedAt)
{
    private const int MaxUpdates = 50_000;
    private const int MaxBytes = 32 * 1024 * 1024;

    private List<Waiter> _waiters = [];
    private int _bytes;

    /// <summary>A timestamp of the store's <see cref="TimeProvider"/>.</summary>
    public long StartedAt => startedAt;

    public Dictionary<string, ImmutableArray<Binding>> Users { get; } = [];

    public Task<ImmutableArray<Binding>> Add(string aor, ImmutableArray<Binding> bindings, int size)
    {
        Task<ImmutableArray<Binding>> committed = Await(bindings);
        Users[aor] = bindings;
        _bytes += size;
        return committed;
    }

    public Task<ImmutableArray<Binding>> Await(ImmutableArray<Binding> result)
    {
        if (_waiters.Count >= MaxUpdates || _bytes >= MaxBytes)
            throw new StoreException("Too many updates are waiting for the disk.");

        var waiter = new Waiter(result);
        _waiters.Add(waiter);
        return waiter.Task;
    }

    /// <summary>Answers everyone in one work item: one wake-up, and no caller's code on the writer's thread.</summary>
    public void Finish(string? problem)
    {
        (List<Waiter> waiters, _waiters) = (_waiters, []);
        if (waiters.Count > 0)
            ThreadPool.UnsafeQueueUserWorkItem(_ => waiters.ForEach(waiter => waiter.Finish(problem)), null);
    }

    private sealed class Waiter(ImmutableArray<Binding> result) : TaskCompletionSource<ImmutableArray<Binding>>
    {
        public void Finish(string? problem)
        {
            if (problem is null)
                SetResult(result);
            else
                SetException(new StoreException(problem));
        }
    }
}
