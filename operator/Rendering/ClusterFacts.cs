using EdgeTier.Operator.Api;

namespace EdgeTier.Operator.Rendering;

/// <summary>What rendering needs to know beyond the resource itself.</summary>
/// <param name="Image">The operator's own image, which edges and registrars run too.</param>
/// <param name="PullPolicy">Null leaves it to Kubernetes.</param>
/// <param name="PullSecrets">Names of Secrets in each resource's namespace.</param>
/// <param name="Budgets">The version of PodDisruptionBudget that the cluster serves.</param>
/// <param name="ScrapeAnnotations">Whether Prometheus finds pods by their annotations.</param>
internal sealed record ClusterFacts(string Image, string? PullPolicy, IReadOnlyList<string> PullSecrets, ApiKind Budgets, bool ScrapeAnnotations = false);
