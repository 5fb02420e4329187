using System.Buffers;
using System.Collections.Immutable;
using System.Text;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Records;

namespace EdgeTier.Registrar.Stores.Memory;

/// <summary>A part of a <see cref="BindingTable"/>, small enough to grow, sweep or copy under its lock.</summary>
internal sealed class BindingShard(BindingTotals totals)
{
    private readonly Dictionary<byte[], Slot>.AlternateLookup<ReadOnlySpan<byte>> _users =
        new Dictionary<byte[], Slot>(AorComparer.Instance).GetAlternateLookup<ReadOnlySpan<byte>>();

    private long _nextExpiry = long.MaxValue;

    /// <summary>Every method takes it. Hold it to make several calls one step.</summary>
    public Lock Gate { get; } = new();

    public ImmutableArray<Binding> Read(ReadOnlySpan<byte> aor, long now)
    {
        lock (Gate)
            return _users.TryGetValue(aor, out byte[]? entry, out _) ? BindingRecord.Read(new UserEntry(entry).Record, now) : [];
    }

    public void Put(string aor, ImmutableArray<Binding> bindings, long row = 0)
    {
        int size = UserEntry.Measure(aor, bindings);
        Put(UserEntry.Write(aor, bindings, size <= 2048 ? stackalloc byte[size] : new byte[size]), row);
    }

    /// <summary>Replaces a user's entry. One with no bindings removes the user.</summary>
    public void Put(UserEntry entry, long row)
    {
        (int count, long nextExpiry) = BindingRecord.Survey(entry.Record);
        lock (Gate)
        {
            if (_users.TryGetValue(entry.Aor, out byte[]? kept, out _))
            {
                totals.Add(-BindingRecord.Survey(new UserEntry(kept).Record).Count, -kept.Length);
                if (kept.Length != entry.Bytes.Length)
                {
                    _users.Dictionary.Remove(kept);
                    kept = null;
                }
            }

            if (count == 0)
                return;

            // A refresh overwrites its old array, and so gives the collector nothing to promote.
            kept ??= GC.AllocateUninitializedArray<byte>(entry.Bytes.Length);
            entry.Bytes.CopyTo(kept);
            _users.Dictionary[kept] = new Slot(nextExpiry, row);
            _nextExpiry = Math.Min(_nextExpiry, nextExpiry);
            totals.Add(count, kept.Length);
        }
    }

    /// <summary>Copies a user's entry if it was last put with <paramref name="row"/>.</summary>
    public void CopyIfFrom(long row, ReadOnlySpan<byte> aor, IBufferWriter<byte> destination)
    {
        lock (Gate)
        {
            if (_users.TryGetValue(aor, out byte[]? entry, out Slot slot) && slot.Row == row)
                destination.Write(entry);
        }
    }

    public List<KeyValuePair<string, ImmutableArray<Binding>>> ReadAll(long now)
    {
        List<KeyValuePair<string, ImmutableArray<Binding>>> users = [];
        lock (Gate)
        {
            foreach ((byte[] bytes, _) in _users.Dictionary)
            {
                var entry = new UserEntry(bytes);
                if (BindingRecord.Read(entry.Record, now) is { IsEmpty: false } bindings)
                    users.Add(new(Encoding.UTF8.GetString(entry.Aor), bindings));
            }
        }

        return users;
    }

    public void RemoveExpired(long now)
    {
        if (Volatile.Read(ref _nextExpiry) > now)
            return;

        lock (Gate)
        {
            Dictionary<byte[], Slot> users = _users.Dictionary;
            List<KeyValuePair<byte[], Slot>>? due = null;
            _nextExpiry = long.MaxValue;
            foreach (KeyValuePair<byte[], Slot> user in users)
            {
                if (user.Value.NextExpiry <= now)
                    (due ??= []).Add(user);
                else
                    _nextExpiry = Math.Min(_nextExpiry, user.Value.NextExpiry);
            }

            if (due is null)
                return;

            foreach ((byte[] bytes, Slot slot) in due)
            {
                var entry = new UserEntry(bytes);
                Put(Encoding.UTF8.GetString(entry.Aor), BindingRecord.Read(entry.Record, now), slot.Row);
            }

            if (users.Count <= users.Capacity / 4)
                users.TrimExcess();
        }
    }

    /// <param name="NextExpiry">Kept beside the key, so that a sweep reads one array and follows no pointers.</param>
    /// <param name="Row">Where the SQLite store wrote the entry.</param>
    private readonly record struct Slot(long NextExpiry, long Row);
}
