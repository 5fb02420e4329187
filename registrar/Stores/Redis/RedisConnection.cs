using System.Net;
using EdgeTier.Registrar.Bindings;
using Microsoft.Extensions.Logging;
using StackExchange.Redis;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>
/// A connection that fails fast and heals. A loop probes it, and starts afresh when the probe fails or the Sentinels
/// name another primary. Its timeouts measure a real network, so they run on the real clock.
/// </summary>
internal sealed partial class RedisConnection : IAsyncDisposable
{
    private const int MaxCalls = 50_000;
    private const int ProbedBuckets = 8;
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan WarningInterval = TimeSpan.FromSeconds(10);

    private readonly PeriodicTimer _timer = new(ProbeInterval);
    private readonly ReplicaBarrier _barrier;
    private readonly RedisDialer _dialer;
    private readonly StoreHealth _health;
    private readonly ILogger _log;
    private Task _supervisor = Task.CompletedTask;
    private Task _rediscovery = Task.CompletedTask;
    private ConnectionMultiplexer? _multiplexer;
    private IReadOnlyList<EndPoint> _servers = [];
    private volatile IDatabase? _database;
    private int _calls;
    private long _nextWarning;

    private RedisConnection(RedisUrl url, ILogger log)
    {
        (Url, _log) = (url, log);
        Keys = new RedisKeys(url.Prefix);
        _barrier = new ReplicaBarrier(url);
        _dialer = new RedisDialer(url);
        _health = new StoreHealth(url.Name, log);
    }

    public RedisUrl Url { get; }

    public RedisKeys Keys { get; }

    public bool IsAvailable => _database is not null;

    /// <summary>Returns after the first attempt to connect, and throws only if that was turned down.</summary>
    public static async Task<RedisConnection> OpenAsync(RedisUrl url, ILogger log)
    {
        // Reports a bad certificate file now, and not as a failed handshake.
        url.Tls?.For(url.Name);

        var connection = new RedisConnection(url, log);
        string? fault = await connection.CheckAsync().ConfigureAwait(false);
        if (fault is RedisFault.BadLogin or RedisFault.BadTls)
        {
            await connection.DisposeAsync().ConfigureAwait(false);
            throw new StoreException(connection.Sentence(fault));
        }

        connection.Report(fault);
        connection._supervisor = connection.SuperviseAsync();
        return connection;
    }

    /// <summary>Runs commands under one deadline, and turns whatever Redis does wrong into <see cref="StoreException"/>.</summary>
    public async Task<T> RunAsync<T>(Func<IDatabase, CancellationToken, Task<T>> commands)
    {
        IDatabase database = _database ?? throw new StoreException(_health.Problem ?? Sentence(RedisFault.Unreachable));
        using var deadline = new CancellationTokenSource(Url.Timeout);
        try
        {
            if (Interlocked.Increment(ref _calls) > MaxCalls)
                throw Failure($"has {MaxCalls} calls waiting for it.");
            return await commands(database, deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (RedisFault.Is(error))
        {
            // Readiness must not wait for the next probe to learn what this call already knows.
            if (!database.Multiplexer.IsConnected)
                Interlocked.CompareExchange(ref _database, null, database);
            throw Failure(RedisFault.Describe(error));
        }
        finally
        {
            Interlocked.Decrement(ref _calls);
        }
    }

    /// <summary>Runs a script that returns nil once it has written, and then waits for the replicas that the URL asks for.</summary>
    public async Task<RedisResult> WriteAsync(IDatabase database, string script, RedisKey[] keys, RedisValue[] arguments)
    {
        RedisResult result = await database.ScriptEvaluateAsync(script, keys, arguments, CommandFlags.DemandMaster).ConfigureAwait(false);
        if (result.IsNull && Url.Wait > 0 && !await _barrier.ReachedAsync(database, keys[0]).ConfigureAwait(false))
            throw Failure($"could not copy a write to the replicas that wait={Url.Wait} asks for. Check its replicas.");
        return result;
    }

    /// <summary>The exception for a call that failed, logged unless another was just now.</summary>
    public StoreException Failure(string fault)
    {
        string problem = Sentence(fault);
        long now = Environment.TickCount64;
        long due = Volatile.Read(ref _nextWarning);
        if (now >= due && Interlocked.CompareExchange(ref _nextWarning, now + (long)WarningInterval.TotalMilliseconds, due) == due)
            LogCallFailed(_log, problem);
        return new StoreException(problem);
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        await _supervisor.ConfigureAwait(false);
        await DisconnectAsync().ConfigureAwait(false);
        await _dialer.DisposeAsync().ConfigureAwait(false);
    }

    [LoggerMessage(EventName = "StoreCallFailed", Level = LogLevel.Warning, Message = "{Problem}")]
    private static partial void LogCallFailed(ILogger log, string problem);

    private string Sentence(string fault) => $"Redis at {Url.Name} {fault}";

    private void Report(string? fault)
    {
        if (fault is null)
            _health.Worked();
        else
            _health.Failed(Sentence(fault));
    }

    private async Task SuperviseAsync()
    {
        while (await _timer.WaitForNextTickAsync().ConfigureAwait(false))
            Report(await CheckAsync().ConfigureAwait(false));
    }

    /// <summary>Connects if need be, and returns what is wrong, if anything.</summary>
    private async Task<string?> CheckAsync()
    {
        try
        {
            // With every Sentinel away, the last primary is still the best guess.
            if (await _dialer.LocateAsync().ConfigureAwait(false) is { Count: > 0 } servers && !servers.SequenceEqual(_servers))
            {
                await DisconnectAsync().ConfigureAwait(false);
                _servers = servers;
            }

            if (_servers.Count == 0)
                return _dialer.TakeRefusal() ?? "names no primary. Check that the Sentinels run, the name in the URL, and sentinel-password.";

            _multiplexer ??= await _dialer.ConnectAsync(_servers).ConfigureAwait(false);
            IDatabase database = _multiplexer.GetDatabase();
            await ProbeAsync(database).ConfigureAwait(false);
            _database = database;
            _dialer.TakeRefusal();
            return null;
        }
        catch (Exception error)
        {
            // Whatever went wrong, the loop has to live to try again.
            await DisconnectAsync().ConfigureAwait(false);
            return _dialer.TakeRefusal() ?? RedisFault.Describe(error);
        }
    }

    /// <summary>Throws unless some primary answers. A cluster with one shard down still serves the other shards' users.</summary>
    private async Task ProbeAsync(IDatabase database)
    {
        Task[] probes = [.. Enumerable.Range(0, ProbedBuckets).Select(async _ =>
            await database.KeyExistsAsync(Keys.Index(Random.Shared.Next(RedisKeys.Buckets)), CommandFlags.DemandMaster).ConfigureAwait(false))];
        try
        {
            await Task.WhenAll(probes).WaitAsync(Url.Timeout).ConfigureAwait(false);
        }
        catch (Exception error) when (RedisFault.Is(error) && probes.Any(probe => probe.IsCompletedSuccessfully))
        {
            // A dead node redirects nobody to its successor, so the others are asked.
            if (_rediscovery.IsCompleted)
                _rediscovery = database.Multiplexer.ConfigureAsync();
        }
    }

    private async Task DisconnectAsync()
    {
        _database = null;
        if (Interlocked.Exchange(ref _multiplexer, null) is { } multiplexer)
            await multiplexer.CloseAsync(allowCommandsToComplete: false).ConfigureAwait(false);
    }
}
