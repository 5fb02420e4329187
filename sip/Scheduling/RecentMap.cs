using System.Diagnostics.CodeAnalysis;

namespace EdgeTier.Sip.Scheduling;

/// <summary>What is worth remembering but can be done without, kept for a time and up to a count.</summary>
public sealed class RecentMap<TKey, TValue>(SipLoop loop, int lifetime, int capacity, IEqualityComparer<TKey>? comparer = null) : Timed
    where TKey : notnull
{
    private readonly Dictionary<TKey, (TValue Value, long Until)> _entries = new(comparer);
    private readonly Queue<(TKey Key, long Until)> _order = new();

    public bool IsEmpty => _entries.Count == 0;

    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        (TValue Value, long) entry = default;
        bool found = !IsEmpty && _entries.TryGetValue(key, out entry);
        value = entry.Value;
        return found;
    }

    public void Set(TKey key, TValue value)
    {
        if (!_entries.TryGetValue(key, out (TValue, long Until) entry)) _order.Enqueue((key, entry.Until = loop.Now + lifetime));
        _entries[key] = (value, entry.Until);
        if (_order.Count > capacity) DropOldest();
        if (!IsScheduled) loop.Schedule(this, lifetime);
    }

    public void Remove(TKey key)
    {
        if (!IsEmpty) _entries.Remove(key);
    }

    protected internal override void OnDue()
    {
        while (_order.TryPeek(out (TKey, long Until) oldest) && oldest.Until <= loop.Now) DropOldest();
        if (_order.TryPeek(out (TKey, long Until) next)) loop.Schedule(this, next.Until - loop.Now);
    }

    /// <summary>A key that was removed and set again has a later place in the queue too.</summary>
    private void DropOldest()
    {
        (TKey key, long until) = _order.Dequeue();
        if (_entries.TryGetValue(key, out (TValue, long Until) entry) && entry.Until == until) _entries.Remove(key);
    }
}
