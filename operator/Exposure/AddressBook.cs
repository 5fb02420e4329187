using EdgeTier.Operator.Rendering;
using k8s.Models;

namespace EdgeTier.Operator.Exposure;

/// <summary>The ConfigMap that tells each pod its public addresses. It has one file for each pod that has any.</summary>
internal sealed class AddressBook(IDictionary<string, string>? files = null)
{
    private readonly SortedDictionary<string, string> _files = new(files ?? new Dictionary<string, string>(), StringComparer.Ordinal);

    /// <summary>By name, the Services that have no load balancer, and when each was made. Their pods keep any address that they had.</summary>
    public Dictionary<string, DateTimeOffset> WithoutBalancer { get; } = [];

    /// <summary>The file of a pod of this name, whichever pod it was written for.</summary>
    public (string Name, string Text)? FileOf(string pod) =>
        _files.Keys.FirstOrDefault(name => name.StartsWith($"{pod}.", StringComparison.Ordinal)) is { } name ? (name, _files[name]) : null;

    public IReadOnlyList<PublicAddress> Of(string pod) => [.. PublicAddress.Read(FileOf(pod)?.Text)];

    public void Add(string file, string text) => _files[file] = text;

    public Manifest ConfigMap(Workload workload) => Manifest.Of(new V1ConfigMap { Metadata = workload.Owned(workload.AddressMap), Data = _files });
}
