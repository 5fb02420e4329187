namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>A cache with one place for each key, which a colliding key takes over: bounded, with no lock and no upkeep.</summary>
internal sealed class SlotCache<TValue>
    where TValue : class
{
    private const int Slots = 65_536;

    private readonly Entry?[] _entries = new Entry?[Slots];

    public TValue? Find(string key) => Volatile.Read(ref Slot(key)) is { } entry && entry.Key == key ? entry.Value : null;

    public void Put(string key, TValue? value) => Volatile.Write(ref Slot(key), value is null ? null : new Entry(key, value));

    private ref Entry? Slot(string key) => ref _entries[key.GetHashCode() & (Slots - 1)];

    private sealed record Entry(string Key, TValue Value);
}
