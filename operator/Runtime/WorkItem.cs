namespace EdgeTier.Operator.Runtime;

/// <summary>One resource to reconcile.</summary>
internal readonly record struct WorkItem(IController Controller, string Namespace, string Name);
