using EdgeTier.Operator.Api;
using k8s.Models;

namespace EdgeTier.Operator.Runtime;

/// <summary>A <see cref="Controller{TEntity}"/> of whatever kind.</summary>
internal interface IController
{
    ApiKind Kind { get; }

    /// <summary>The resources that a change to this object bears on.</summary>
    IEnumerable<WorkItem> Affected(ApiKind kind, V1ObjectMeta changed);

    /// <summary>Null when the resource is gone.</summary>
    Task<ReconcileResult?> ReconcileAsync(WorkItem item, CancellationToken token);
}
