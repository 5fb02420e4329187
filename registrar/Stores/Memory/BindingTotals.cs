namespace EdgeTier.Registrar.Stores.Memory;

/// <summary>What all shards of a table hold together.</summary>
internal sealed class BindingTotals
{
    private long _bindings;
    private long _bytes;

    public long Bindings => Volatile.Read(ref _bindings);

    public long Bytes => Volatile.Read(ref _bytes);

    public void Add(int bindings, int bytes)
    {
        Interlocked.Add(ref _bindings, bindings);
        Interlocked.Add(ref _bytes, bytes);
    }
}
