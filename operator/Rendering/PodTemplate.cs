using System.Text.Json.Nodes;
using EdgeTier.Link.Keys;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rendering;

/// <summary>The pod of an edge or a registrar.</summary>
internal static class PodTemplate
{
    public const string Container = "edgetier";
    public const string AdminPort = "admin";

    private const int AppGroup = 1654;
    private const int OwnerAndGroupRead = 0b100_100_000;
    private const int ExitSeconds = 5;

    /// <param name="workload">Whose pod.</param>
    /// <param name="facts">The cluster.</param>
    /// <param name="storeVersion">Changes with the Redis URL, which a process reads only when it starts.</param>
    public static JsonObject Of(Workload workload, ClusterFacts facts, string? storeVersion)
    {
        WorkloadSpec spec = workload.Spec;
        var annotations = new SortedDictionary<string, string>(spec.Annotations?.ToDictionary() ?? [], StringComparer.Ordinal)
        {
            [Names.Exposure] = PodExposure.Of(spec).ToString(),
        };
        if (storeVersion is not null) annotations[Names.Store] = storeVersion;
        if (facts.ScrapeAnnotations)
        {
            annotations.TryAdd("prometheus.io/scrape", "true");
            annotations.TryAdd("prometheus.io/port", $"{spec.AdminPort}");
        }

        JsonObject template = Json.From(new V1PodTemplateSpec
        {
            Metadata = new() { Labels = workload.Labels, Annotations = annotations },
            Spec = Pod(workload, facts),
        });
        if (spec.Resources is not null) template["spec"]!["containers"]![0]!["resources"] = spec.Resources.DeepClone();
        if (spec.Scheduling is not null) Overlay.Merge(template["spec"]!.AsObject(), Json.From(spec.Scheduling));
        if (spec.PodTemplate is not null) Overlay.Merge(template, spec.PodTemplate);
        QuoteQuantities(template);
        Overlay.Merge(template, Json.From(new { metadata = new { annotations = new Dictionary<string, string> { [Names.Shape] = ShapeOf(template) } } }));
        return template;
    }

    // Users write cpu: 1, and server-side apply on older clusters takes a quantity only as a string.
    private static void QuoteQuantities(JsonNode? node)
    {
        if (node is JsonObject amounts && node.Parent is JsonObject && node.GetPropertyName() is "requests" or "limits")
        {
            foreach ((string name, JsonNode? amount) in amounts.ToList()) amounts[name] = amount?.ToString();
        }

        foreach (JsonNode? child in node as JsonArray ?? (node as JsonObject)?.Select(field => field.Value) ?? []) QuoteQuantities(child);
    }

    /// <summary>The same for two templates that differ only in the image.</summary>
    private static string ShapeOf(JsonObject template)
    {
        JsonNode copy = template.DeepClone();
        foreach (JsonNode? container in (copy["spec"] as JsonObject)?["containers"] as JsonArray ?? [])
        {
            if (Drift.KeyOf(container) == Container) container!.AsObject().Remove("image");
        }

        return Json.Fingerprint(copy.ToJsonString());
    }

    private static V1PodSpec Pod(Workload workload, ClusterFacts facts)
    {
        bool onHost = workload.Spec.Expose.Mode == ExposeMode.HostNetwork;
        List<(V1Volume Volume, V1VolumeMount Mount)> volumes = [.. Volumes(workload)];
        return new()
        {
            Containers = [MainContainer(workload, facts, [.. volumes.Select(pair => pair.Mount)])],
            Volumes = [.. volumes.Select(pair => pair.Volume)],
            ImagePullSecrets = facts.PullSecrets.Count == 0 ? null : [.. facts.PullSecrets.Select(name => new V1LocalObjectReference { Name = name })],
            HostNetwork = onHost ? true : null,
            DnsPolicy = onHost ? "ClusterFirstWithHostNet" : "ClusterFirst",
            AutomountServiceAccountToken = false,

            // A Service named edgetier would otherwise set variables that the process takes for its options.
            EnableServiceLinks = false,
            TerminationGracePeriodSeconds = workload.Spec.DrainSeconds + ExitSeconds,
            SecurityContext = new()
            {
                RunAsNonRoot = true,
                FsGroup = AppGroup,
                FsGroupChangePolicy = "OnRootMismatch",
                SeccompProfile = new() { Type = "RuntimeDefault" },
            },
            TopologySpreadConstraints = [Spread(workload, "kubernetes.io/hostname"), Spread(workload, "topology.kubernetes.io/zone")],
        };
    }

    private static V1Container MainContainer(Workload workload, ClusterFacts facts, List<V1VolumeMount> mounts) => new()
    {
        Name = Container,
        Image = workload.Spec.Image ?? facts.Image,
        ImagePullPolicy = facts.PullPolicy,
        Args = Arguments.Of(workload),
        Env = [.. Variables(workload)],
        Ports = [.. Ports(workload)],
        VolumeMounts = mounts,
        Resources = new() { Requests = new Dictionary<string, ResourceQuantity> { ["cpu"] = new("100m"), ["memory"] = new("256Mi") } },

        // A large embedded store takes a while to load, and a busy process must not be killed for one slow answer.
        StartupProbe = Probe("/healthz", period: 1, failures: 300),
        LivenessProbe = Probe("/healthz", period: 10, failures: 3),
        ReadinessProbe = Probe("/readyz", period: 1, failures: SecondsToUnready(workload)),
        TerminationMessagePolicy = "FallbackToLogsOnError",
        SecurityContext = new() { AllowPrivilegeEscalation = false, ReadOnlyRootFilesystem = true, Capabilities = new() { Drop = ["ALL"] } },
    };

    private static IEnumerable<V1EnvVar> Variables(Workload workload)
    {
        yield return new() { Name = "POD_NAME", ValueFrom = new() { FieldRef = new() { ApiVersion = "v1", FieldPath = "metadata.name" } } };
        yield return new() { Name = "NODE_NAME", ValueFrom = new() { FieldRef = new() { ApiVersion = "v1", FieldPath = "spec.nodeName" } } };
        if (workload.Secrets.FirstOrDefault(secret => secret.Purpose == SecretUse.Redis) is { } redis)
            yield return new() { Name = "EDGETIER_STORE", ValueFrom = new() { SecretKeyRef = new() { Name = redis.Name, Key = redis.Keys[0] } } };
        if (workload.Spec.Telemetry.OtlpEndpoint is { } collector)
            yield return new() { Name = "OTEL_EXPORTER_OTLP_ENDPOINT", Value = Arguments.Literal(collector) };
    }

    private static IEnumerable<V1ContainerPort> Ports(Workload workload)
    {
        var exposure = PodExposure.Of(workload.Spec);
        yield return new() { Name = AdminPort, ContainerPort = workload.Spec.AdminPort, Protocol = "TCP" };
        if (workload.Role == LinkRole.Registrar) yield return new() { Name = "link", ContainerPort = Workload.LinkPort, Protocol = "TCP" };
        foreach (ListenerSpec listener in exposure.Listeners)
            yield return new() { Name = listener.Name, ContainerPort = exposure.ListenPort(listener), Protocol = listener.Protocol };
    }

    private static IEnumerable<(V1Volume, V1VolumeMount)> Volumes(Workload workload)
    {
        yield return (new() { Name = "tmp", EmptyDir = new() }, new() { Name = "tmp", MountPath = "/tmp" });
        yield return SecretVolume("keys", workload.KeySecret, KeySet.FilesOf(workload.Role));

        // All of the Redis Secret, since its URL may name certificates beside it.
        foreach (SecretUse secret in workload.Secrets)
            yield return SecretVolume(secret.Purpose, secret.Name, secret.Purpose == SecretUse.Redis ? null : secret.Keys);
        if (workload.Spec.Listeners.Count > 0)
            yield return ReadOnly(new() { Name = "addresses", ConfigMap = new() { Name = workload.AddressMap, Optional = true } });
        if (workload.Spec is RegistrarSpec { Store: { RedisSecret: null } store })
        {
            V1Volume data = store.Ephemeral
                ? new() { Name = "data", EmptyDir = new() }
                : new() { Name = "data", PersistentVolumeClaim = new() { ClaimName = store.ExistingClaim ?? workload.DataClaim } };
            yield return (data, new() { Name = data.Name, MountPath = Arguments.DataDirectory });
        }
    }

    private static (V1Volume, V1VolumeMount) SecretVolume(string name, string secret, IEnumerable<string>? keys) => ReadOnly(new()
    {
        Name = name,
        Secret = new() { SecretName = secret, DefaultMode = OwnerAndGroupRead, Items = keys?.Select(key => new V1KeyToPath { Key = key, Path = key }).ToList() },
    });

    private static (V1Volume, V1VolumeMount) ReadOnly(V1Volume volume) =>
        (volume, new() { Name = volume.Name, MountPath = $"{Arguments.MountRoot}/{volume.Name}", ReadOnlyProperty = true });

    /// <summary>
    /// Some versions of kube-proxy drop a pod's UDP flows as soon as it is unready, even if its Service keeps it. So such
    /// an edge stays ready through its drain, and while its only registrar is replaced.
    /// </summary>
    private static int SecondsToUnready(Workload workload) =>
        workload.Role == LinkRole.Edge && PodExposure.Of(workload.Spec) is { HasService: true } exposure && exposure.Listeners.Any(listener => listener.Transport == SipTransport.Udp)
            ? Math.Clamp(workload.Spec.DrainSeconds + 5, 20, 125)
            : 3;

    private static V1Probe Probe(string path, int period, int failures) =>
        new() { HttpGet = new() { Path = path, Port = AdminPort }, PeriodSeconds = period, TimeoutSeconds = 5, FailureThreshold = failures };

    private static V1TopologySpreadConstraint Spread(Workload workload, string over) => new()
    {
        TopologyKey = over,
        MaxSkew = 1,
        WhenUnsatisfiable = "ScheduleAnyway",
        LabelSelector = new() { MatchLabels = workload.SelectorLabels },
    };
}
