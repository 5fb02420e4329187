using System.Text.Json.Nodes;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Tests.Operator.Support;

/// <summary>Resources and pods, as the API server would hand them to the operator.</summary>
internal static class Sample
{
    public static readonly DateTimeOffset Now = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    public static readonly ClusterFacts Facts = new("localhost/edgetier:dev", null, [], ApiKind.Of<V1PodDisruptionBudget>());

    public static Workload Edge(string spec) => Resource(Yaml.Read($"{{kind: EdgeProxy, metadata: {{name: edge}}, spec: {{{spec}}}}}"));

    public static Workload Registrar(string spec) => Resource(Yaml.Read($"{{kind: Registrar, metadata: {{name: main}}, spec: {{{spec}}}}}"));

    public static IEnumerable<JsonObject> Example(string name) => Golden.Read($"crds/examples/{name}.yaml").Split("\n---\n").Select(Yaml.Read);

    public static Workload Resource(JsonObject resource)
    {
        resource["apiVersion"] = "edgetier.dev/v1alpha1";
        Overlay.Merge(resource, Yaml.Read($"metadata: {{namespace: voice, generation: 1, uid: uid-of-{resource["metadata"]!["name"]}}}"));
        if ((string?)resource["kind"] == RegistrarResource.KubeKind)
        {
            RegistrarResource registrar = resource.To<RegistrarResource>();
            return new(registrar, registrar.Spec);
        }

        EdgeProxyResource edge = resource.To<EdgeProxyResource>();
        return new(edge, edge.Spec);
    }

    public static V1StatefulSet Set(int replicas) => new()
    {
        Metadata = new() { Name = "edge", Generation = 2 },
        Spec = new() { Replicas = replicas },
        Status = new() { ObservedGeneration = 2, UpdateRevision = "new" },
    };

    /// <summary>A running pod, made at <see cref="Now"/>.</summary>
    public static V1Pod Pod(string name, string revision = "new", bool ready = true) => new()
    {
        Metadata = new()
        {
            Name = name,
            Uid = $"{name}-{revision}",
            CreationTimestamp = Now.UtcDateTime,
            Labels = new Dictionary<string, string> { ["controller-revision-hash"] = revision },
        },
        Spec = new() { NodeName = "node-a", Containers = [] },
        Status = new()
        {
            HostIP = "10.0.0.4",
            Conditions = [new() { Type = "Ready", Status = ready ? "True" : "False", LastTransitionTime = Now.UtcDateTime }],
            ContainerStatuses = [new() { Name = PodTemplate.Container, State = new() { Running = new() } }],
        },
    };
}
