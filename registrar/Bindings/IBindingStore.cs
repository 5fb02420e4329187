using System.Collections.Immutable;

namespace EdgeTier.Registrar.Bindings;

/// <summary>
/// The location service, keyed by address of record (<c>user@domain</c>). Safe on any thread, and never blocks the
/// caller. Expired bindings are never returned. A store that cannot answer within two seconds, or whose queue is
/// full, fails the task with <see cref="StoreException"/>.
/// </summary>
public interface IBindingStore : IAsyncDisposable
{
    /// <summary>False while the store is known to be failing.</summary>
    bool IsAvailable { get; }

    ValueTask<ImmutableArray<Binding>> ReadAsync(string aor);

    /// <summary>
    /// Replaces one user's bindings atomically, across replicas too, and returns them once they would survive a crash.
    /// </summary>
    /// <param name="aor">The user.</param>
    /// <param name="change">
    /// From the current bindings to the new. It may run more than once and on any thread; the last run counts.
    /// Returning its argument writes nothing.
    /// </param>
    ValueTask<ImmutableArray<Binding>> UpdateAsync(string aor, Func<ImmutableArray<Binding>, ImmutableArray<Binding>> change);

    /// <summary>Every user that has a binding, without holding up other calls. Changes made meanwhile may be missed.</summary>
    IAsyncEnumerable<KeyValuePair<string, ImmutableArray<Binding>>> ScanAsync(CancellationToken cancellation);

    /// <summary>How many bindings the whole store holds. Cheap enough for every metrics scrape.</summary>
    ValueTask<long> CountAsync();

    /// <summary>
    /// Takes or renews the right to speak for the whole store, which one of the replicas that share it holds at a time.
    /// A store that is not shared always grants it.
    /// </summary>
    ValueTask<bool> TryLeadAsync(string replica, TimeSpan term) => new(true);
}
