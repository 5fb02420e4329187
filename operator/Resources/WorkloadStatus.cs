using System.ComponentModel;

namespace EdgeTier.Operator.Resources;

internal record WorkloadStatus
{
    [Description("The generation of the spec that this status describes.")]
    public long? ObservedGeneration { get; init; }

    [Description("Ready: every pod serves. Progressing: pods or keys are changing. Degraded: something needs your attention.")]
    public IReadOnlyList<Condition> Conditions { get; init; } = [];

    [Description("Pods that exist.")]
    public int Replicas { get; init; }

    [Description("Pods that serve.")]
    public int ReadyReplicas { get; init; }

    [Description("Pods that match the spec.")]
    public int UpdatedReplicas { get; init; }

    [Description("Label selector of the pods.")]
    public string? Selector { get; init; }

    [Description("Id of the key that signs.")]
    public int? ActiveKey { get; init; }

    [Description("The pod that a rolling change is replacing.")]
    public ReplacementStatus? Replacing { get; init; }
}
