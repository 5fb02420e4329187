namespace EdgeTier.Operator;

public sealed record OperatorOptions
{
    /// <summary>What edges and registrars run, unless a resource names another.</summary>
    public required string Image { get; init; }

    public string? ImagePullPolicy { get; init; }

    public IReadOnlyList<string> ImagePullSecrets { get; init; } = [];

    /// <summary>Whether pods are annotated for a Prometheus that has no PodMonitors.</summary>
    public bool ScrapeAnnotations { get; init; }

    /// <summary>The one namespace to serve, or null for all.</summary>
    public string? WatchNamespace { get; init; }

    /// <summary>For running outside the cluster. Without it, the pod's service account is used.</summary>
    public string? Kubeconfig { get; init; }

    /// <summary>Name of the Lease, in the operator's own namespace.</summary>
    public required string Lease { get; init; }

    public required InputChecks Checks { get; init; }
}
