using System.Diagnostics.CodeAnalysis;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Registrar.Reachability;

/// <summary>Hints that save a detour but that nothing depends on, kept for a time and up to a count.</summary>
internal sealed class RecentMap<TKey, TValue>(SipLoop loop, int lifetime, int capacity) : Timed
    where TKey : notnull
{
    private readonly Dictionary<TKey, TValue> _values = [];
    private readonly Queue<(TKey Key, long Until)> _order = new();

    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        value = default;
        return _values.Count > 0 && _values.TryGetValue(key, out value);
    }

    public void Set(TKey key, TValue value)
    {
        if (!_values.ContainsKey(key)) _order.Enqueue((key, loop.Now + lifetime));
        _values[key] = value;
        if (_order.Count > capacity) _values.Remove(_order.Dequeue().Key);
        if (!IsScheduled) loop.Schedule(this, lifetime);
    }

    protected override void OnDue()
    {
        while (_order.TryPeek(out (TKey, long Until) oldest) && oldest.Until <= loop.Now) _values.Remove(_order.Dequeue().Key);
        if (_order.TryPeek(out (TKey, long Until) next)) loop.Schedule(this, next.Until - loop.Now);
    }
}
