namespace EdgeTier.Operator.Runtime;

/// <summary>How a reconcile went. A failure is tried again with back-off.</summary>
internal readonly record struct ReconcileResult(bool Succeeded, TimeSpan? RequeueAfter)
{
    public static ReconcileResult Success(TimeSpan? requeueAfter = null) => new(true, requeueAfter);

    public static ReconcileResult Failure(TimeSpan? requeueAfter = null) => new(false, requeueAfter);
}
