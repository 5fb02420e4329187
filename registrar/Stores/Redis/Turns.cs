namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>Lets the calls for one key run one at a time, in the order they came.</summary>
internal sealed class Turns
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Task> _last = [];

    public async Task<T> RunAsync<T>(string key, Func<Task<T>> call)
    {
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task? before;
        lock (_gate)
        {
            _last.TryGetValue(key, out before);
            _last[key] = turn.Task;
        }

        try
        {
            if (before is not null)
                await before.ConfigureAwait(false);
            return await call().ConfigureAwait(false);
        }
        finally
        {
            lock (_gate)
            {
                if (_last[key] == turn.Task)
                    _last.Remove(key);
            }

            turn.SetResult();
        }
    }
}
