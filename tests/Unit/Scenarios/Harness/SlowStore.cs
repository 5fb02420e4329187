using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One registrar's view of a shared store that may be far away, or down.</summary>
internal sealed class SlowStore(Tier tier, Host host, MemoryStore shared) : IBindingStore
{
    public bool IsAvailable => !tier.StoreIsDown && !tier.CutOffFromStore.Contains(host);

    public ValueTask<ImmutableArray<Binding>> ReadAsync(string aor) => Call(() => shared.ReadAsync(aor).AsTask().Result);

    public ValueTask<ImmutableArray<Binding>> UpdateAsync(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change) =>
        Call(() => shared.UpdateAsync(aor, change).AsTask().Result);

    public IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync(CancellationToken cancellation) =>
        IsAvailable ? shared.ScanAsync(cancellation).ToBlockingEnumerable(cancellation).ToList().ToAsyncEnumerable() : throw new StoreException("The store is down.");

    public ValueTask<long> CountAsync() => shared.CountAsync();

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private ValueTask<T> Call<T>(Func<T> work)
    {
        if (!IsAvailable) return ValueTask.FromException<T>(new StoreException("The store is down."));
        if (tier.StoreLatency == 0) return new(work());
        var answer = new TaskCompletionSource<T>();
        host.World.After(tier.StoreLatency, () =>
        {
            T result = work();
            host.World.After(tier.StoreLatency, () => host.Run(() => answer.SetResult(result)));
        });
        return new(answer.Task);
    }
}
