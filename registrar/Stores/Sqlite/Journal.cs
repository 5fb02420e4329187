using System.Buffers;
using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Memory;
using EdgeTier.Registrar.Stores.Records;

namespace EdgeTier.Registrar.Stores.Sqlite;

/// <summary>
/// Keeps a table equal to what its file would replay. Each commit is one row of entries, and a user's last entry
/// counts. A row for each user would instead rewrite one random page for every registration. For one thread at a time.
/// </summary>
internal sealed class Journal : IDisposable
{
    private const int CleaningStep = 256 * 1024;
    private const int ProbeEntries = 8 * 1024;

    private readonly BindingTable _table;
    private ArrayBufferWriter<byte> _buffer = new();
    private long _lastRow;
    private long _storedBytes;
    private int _lastCommitBytes;

    public Journal(string path, BindingTable table)
    {
        _table = table;
        File = JournalFile.Open(path, (row, entries) =>
        {
            Apply(_lastRow = row, entries);
            return true;
        });
        table.RemoveExpired();
    }

    public JournalFile File { get; }

    /// <summary>By how many bytes replaced and expired entries outweigh the live ones.</summary>
    public long Excess => _storedBytes - (2 * _table.Totals.Bytes);

    public void Commit(Dictionary<string, ImmutableArray<Binding>> users)
    {
        ResetBuffer();
        foreach ((string aor, ImmutableArray<Binding> bindings) in users)
            Buffer(aor, bindings);
        AppendBuffer();
    }

    /// <summary>Finds out whether there is room to write again, with entries that remove nobody.</summary>
    public void Probe()
    {
        ResetBuffer();
        for (int i = 0; i < ProbeEntries; i++)
            Buffer("", []);
        AppendBuffer();
    }

    /// <summary>
    /// Drops the oldest rows, and moves the entries that still count to the end. Phones refresh in turn, so there
    /// are few. A removal can go with its row, since nothing older is left for it to hide.
    /// </summary>
    public void Clean()
    {
        ResetBuffer();
        (long through, long dropped) = (0, 0);
        long step = Math.Max(CleaningStep, 4L * _lastCommitBytes);
        File.Read((row, entries) =>
        {
            (through, dropped) = (row, dropped + entries.Length);
            while (!entries.IsEmpty)
            {
                var entry = new UserEntry(entries);
                _table.ShardOf(entry.Aor).CopyIfFrom(row, entry.Aor, _buffer);
                entries = entries[entry.Bytes.Length..];
            }

            return dropped < step && _buffer.WrittenCount < CleaningStep;
        });

        File.Replace(through, ++_lastRow, _buffer.WrittenSpan);
        _storedBytes -= dropped;
        Apply(_lastRow, _buffer.WrittenSpan);
    }

    public void Dispose() => File.Dispose();

    private void ResetBuffer()
    {
        if (_buffer.Capacity > 4 * CleaningStep)
            _buffer = new ArrayBufferWriter<byte>();
        _buffer.ResetWrittenCount();
    }

    private void Buffer(string aor, ImmutableArray<Binding> bindings)
    {
        int size = UserEntry.Measure(aor, bindings);
        UserEntry.Write(aor, bindings, _buffer.GetSpan(size)[..size]);
        _buffer.Advance(size);
    }

    private void AppendBuffer()
    {
        File.Append(++_lastRow, _buffer.WrittenSpan);
        _lastCommitBytes = _buffer.WrittenCount;
        Apply(_lastRow, _buffer.WrittenSpan);
    }

    private void Apply(long row, ReadOnlySpan<byte> entries)
    {
        _storedBytes += entries.Length;
        while (!entries.IsEmpty)
        {
            var entry = new UserEntry(entries);
            _table.ShardOf(entry.Aor).Put(entry, row);
            entries = entries[entry.Bytes.Length..];
        }
    }
}
