using System.Net;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>
/// Waits for writes to reach replicas. WAIT covers all earlier writes of its connection and holds up all later
/// commands, so each primary has one under way at a time, and the writes that finish meanwhile share the next.
/// </summary>
internal sealed class ReplicaBarrier(RedisUrl url)
{
    private readonly Lock _gate = new();

    /// <summary>Each primary with a WAIT under way, and the next WAIT if a write needs one.</summary>
    private readonly Dictionary<(IConnectionMultiplexer, EndPoint), TaskCompletionSource<bool>?> _next = [];

    /// <summary>Whether enough replicas have the write to <paramref name="key"/> that has just finished.</summary>
    public Task<bool> ReachedAsync(IDatabase database, RedisKey key)
    {
        IServer primary = database.Multiplexer.GetServer(key, null, CommandFlags.DemandMaster);
        TaskCompletionSource<bool> first;
        lock (_gate)
        {
            if (_next.TryGetValue(Id(primary), out TaskCompletionSource<bool>? next))
                return (_next[Id(primary)] = next ?? NewRound()).Task;
            _next.Add(Id(primary), null);
            first = NewRound();
        }

        _ = RunRoundsAsync(primary, first);
        return first.Task;
    }

    private static (IConnectionMultiplexer, EndPoint) Id(IServer primary) => (primary.Multiplexer, primary.EndPoint);

    private static TaskCompletionSource<bool> NewRound() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private async Task RunRoundsAsync(IServer primary, TaskCompletionSource<bool>? round)
    {
        // After one failure all rounds fail: on a new connection, WAIT would vouch for no write at all.
        for (bool reached = true; round is not null;)
        {
            reached = reached && await WaitAsync(primary).ConfigureAwait(false);
            round.SetResult(reached);
            lock (_gate)
            {
                _next.Remove(Id(primary), out round);
                if (round is not null)
                    _next.Add(Id(primary), null);
            }
        }
    }

    private async Task<bool> WaitAsync(IServer primary)
    {
        try
        {
            int patience = (int)url.Timeout.TotalMilliseconds / 4;
            return (int)await primary.ExecuteAsync("WAIT", url.Wait, patience).ConfigureAwait(false) >= url.Wait;
        }
        catch (Exception error) when (RedisFault.Is(error))
        {
            return false;
        }
    }
}
