using k8s.Models;

namespace EdgeTier.Operator.Runtime;

/// <summary>Makes the cluster match one kind of resource. It knows nothing of watches, queues or leases.</summary>
internal interface IReconciler<in TEntity>
{
    Task<ReconcileResult> ReconcileAsync(TEntity entity, CancellationToken token);

    /// <summary>Whether a change to another object in the entity's namespace calls for a reconcile.</summary>
    bool DependsOn(TEntity entity, string kind, V1ObjectMeta other);

    void Deleted(TEntity entity);
}
