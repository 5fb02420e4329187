using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores.Memory;

namespace EdgeTier.Registrar.Stores;

/// <summary>Up to ten million bindings that end with the process. Every call completes before it returns.</summary>
public sealed class MemoryStore(TimeProvider time) : IBindingStore
{
    public bool IsAvailable => true;

    internal BindingTable Table { get; } = new(time);

    public ValueTask<ImmutableArray<Binding>> ReadAsync(string aor) => new(Table.Read(aor));

    public ValueTask<ImmutableArray<Binding>> UpdateAsync(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change)
    {
        try
        {
            return new(Table.Update(aor, change));
        }
        catch (Exception error)
        {
            return ValueTask.FromException<ImmutableArray<Binding>>(error);
        }
    }

    public IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync(CancellationToken cancellation) =>
        Table.ScanAsync(cancellation);

    public ValueTask<long> CountAsync() => new(Table.Totals.Bindings);

    public ValueTask DisposeAsync()
    {
        Table.Dispose();
        return ValueTask.CompletedTask;
    }
}
