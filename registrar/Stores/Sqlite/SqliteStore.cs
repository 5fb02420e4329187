using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Memory;
using EdgeTier.Registrar.Stores.Records;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Stores.Sqlite;

/// <summary>
/// Bindings in memory, behind a journal on disk. Updates gather in a batch while one thread commits the batch before.
/// The table changes only after a commit, so a failed one leaves nothing behind (RFC 3261 §10.3, step 7).
/// </summary>
internal sealed class SqliteStore : IBindingStore
{
    private const int BusyExcess = 1024 * 1024;
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2) - Tick;
    private static readonly TimeSpan UpkeepInterval = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly ManualResetEventSlim _work = new(false, spinCount: 0);
    private readonly string _path;
    private readonly TimeProvider _time;
    private readonly StoreHealth _health;
    private readonly ITimer _ticker;
    private readonly Task _writer;
    private CommitBatch? _gathering;
    private CommitBatch? _committing;
    private long _upkeepAt;
    private bool _upkeepDue;
    private bool _closed;

    private SqliteStore(string path, BindingTable table, Journal journal, TimeProvider time, ILogger log)
    {
        (_path, Table, Journal, _time) = (path, table, journal, time);
        _health = new StoreHealth(path, log);
        _upkeepAt = time.GetTimestamp();
        _ticker = time.CreateTimer(_ => OnTick(), null, Tick, Tick);
        _writer = Task.Factory.StartNew(Write, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public bool IsAvailable => _health.Problem is null;

    public BindingTable Table { get; }

    public Journal Journal { get; }

    public static SqliteStore Open(string path, TimeProvider time, ILogger log)
    {
        var table = new BindingTable(time);
        try
        {
            return new SqliteStore(path, table, new Journal(path, table), time, log);
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }

    public ValueTask<ImmutableArray<Binding>> ReadAsync(string aor) => new(Table.Read(aor));

    public ValueTask<ImmutableArray<Binding>> UpdateAsync(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change)
    {
        try
        {
            lock (_gate)
                return Update(aor, change);
        }
        catch (Exception error)
        {
            return ValueTask.FromException<ImmutableArray<Binding>>(error);
        }
    }

    public IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync(CancellationToken cancellation) =>
        Table.ScanAsync(cancellation);

    public ValueTask<long> CountAsync() => new(Table.Totals.Bindings);

    public async ValueTask DisposeAsync()
    {
        lock (_gate)
        {
            _closed = true;
            _work.Set();
        }

        _ticker.Dispose();
        Table.Dispose();
        await _writer.ConfigureAwait(false);
    }

    private ValueTask<ImmutableArray<Binding>> Update(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change)
    {
        if ((_closed ? $"The store {_path} is closed." : _health.Problem) is { } problem)
            throw new StoreException(problem);

        long now = Table.Now;
        CommitBatch? pending = _gathering?.Users.ContainsKey(aor) == true ? _gathering
            : _committing?.Users.ContainsKey(aor) == true ? _committing
            : null;
        ImmutableArray<Binding> current = pending is null ? Table.Read(aor) : BindingRecord.Unexpired(pending.Users[aor], now);
        ImmutableArray<Binding> next = BindingRecord.Unexpired(change(current), now);

        // Nothing to write, but what the caller saw may itself still be on its way to the disk.
        if (next == current)
            return pending is null ? new(current) : new(pending.Await(current));

        Table.EnsureRoom(next.Length - current.Length);
        int size = UserEntry.Measure(aor, next);
        if (_gathering is null)
        {
            _gathering = new CommitBatch(_time.GetTimestamp());
            _work.Set();
        }

        return new(_gathering.Add(aor, next, size));
    }

    private void OnTick()
    {
        lock (_gate)
        {
            if ((_committing ?? _gathering) is { } oldest && _time.GetElapsedTime(oldest.StartedAt) >= Patience)
                Fail($"The store {_path} took over two seconds to write. Check its disk.");

            if (_time.GetElapsedTime(_upkeepAt) >= UpkeepInterval)
            {
                (_upkeepAt, _upkeepDue) = (_time.GetTimestamp(), true);
                _work.Set();
            }
        }
    }

    private void Write()
    {
        using Journal journal = Journal;
        for (bool closed = false; !closed;)
        {
            _work.Wait();

            // On a shared core the wake-up preempts the thread that is filling the batch. Let it finish what it has.
            Thread.Yield();

            bool upkeep;
            lock (_gate)
            {
                _work.Reset();
                (_committing, _gathering) = (_gathering, null);
                (upkeep, _upkeepDue, closed) = (_upkeepDue, false, _closed);
            }

            try
            {
                Commit();
                Maintain(upkeep);
            }
            catch (SqliteException error)
            {
                lock (_gate)
                {
                    Fail($"The store {_path} cannot be written ({error.Message.TrimEnd('.')}). Check its disk and free space.");
                    _committing = null;
                }
            }
        }
    }

    private void Commit()
    {
        if (_committing is not { } batch)
            return;

        Journal.Commit(batch.Users);
        lock (_gate)
        {
            _committing = null;
            _health.Worked();
            batch.Finish(null);
        }
    }

    private void Maintain(bool upkeep)
    {
        if (upkeep)
            Journal.File.Sync();

        if (Journal.Excess > (upkeep ? 0 : BusyExcess))
        {
            Journal.Clean();
            if (Journal.Excess > BusyExcess)
                _work.Set();
        }

        if (upkeep && !IsAvailable)
        {
            Journal.Probe();
            Journal.File.Sync();
            _health.Worked();
        }
    }

    // The gathering batch goes too, since its updates may build on those that failed.
    private void Fail(string problem)
    {
        _health.Failed(problem);
        _committing?.Finish(problem);
        _gathering?.Finish(problem);
        _gathering = null;
    }
}
