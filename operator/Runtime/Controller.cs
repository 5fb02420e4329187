using System.Collections.Concurrent;
using EdgeTier.Operator.Api;
using k8s.Models;

namespace EdgeTier.Operator.Runtime;

/// <summary>Hands a reconciler the current version of each resource, and remembers the resources for routing changes.</summary>
internal sealed class Controller<TEntity>(KubeApi api, IReconciler<TEntity> reconciler) : IController
    where TEntity : class, IMetadata<V1ObjectMeta>
{
    private readonly ConcurrentDictionary<WorkItem, TEntity> _known = new();

    public ApiKind Kind { get; } = ApiKind.Of<TEntity>();

    public IEnumerable<WorkItem> Affected(ApiKind kind, V1ObjectMeta changed) => kind == Kind
        ? [new WorkItem(this, changed.NamespaceProperty, changed.Name)]
        : _known.Where(known => known.Key.Namespace == changed.NamespaceProperty && reconciler.DependsOn(known.Value, kind.Kind, changed))
            .Select(known => known.Key);

    public async Task<ReconcileResult?> ReconcileAsync(WorkItem item, CancellationToken token)
    {
        TEntity? entity = await api.GetAsync<TEntity>(item.Namespace, item.Name, token);
        if (entity is { Metadata.DeletionTimestamp: null }) return await reconciler.ReconcileAsync(_known[item] = entity, token);
        if (_known.TryRemove(item, out TEntity? last)) reconciler.Deleted(last);
        return null;
    }
}
