using System.Text.Json;
using EdgeTier.Operator.Api;
using EdgeTier.Operator.Resources;
using k8s;
using k8s.Models;

namespace EdgeTier.Operator.Exposure;

/// <summary>
/// How one pod is reached. Each pod carries this in an annotation, and its Service and address follow the pod rather
/// than the spec. So a change of listeners or of mode reaches one pod at a time, and cuts off none that is still old.
/// </summary>
/// <param name="Mode">The kind of Service, if any.</param>
/// <param name="Listeners">What the pod listens on.</param>
/// <param name="ByNode">Whether its address depends on its node.</param>
/// <param name="LoadBalancerClass">A Service cannot change it, so another takes a new Service and a new address.</param>
internal sealed record PodExposure(ExposeMode Mode, IReadOnlyList<ListenerSpec> Listeners, bool ByNode, string? LoadBalancerClass = null)
{
    private const int PrivilegedPorts = 1024;
    private const int PrivilegedPortShift = 10_000;

    internal bool HasService => Mode != ExposeMode.HostNetwork && Listeners.Count > 0;

    public static PodExposure Of(WorkloadSpec spec) => new(
        spec.Expose.Mode,
        spec.Listeners,
        spec.Expose.Hostname?.Contains("{node}", StringComparison.Ordinal) ?? spec.Expose.Mode is ExposeMode.NodePort or ExposeMode.HostNetwork,
        spec.Expose.Mode == ExposeMode.LoadBalancer ? spec.Expose.LoadBalancerClass : null);

    /// <summary>Null if someone has removed or damaged the annotation.</summary>
    public static PodExposure? Of(V1ObjectMeta? pod)
    {
        if (pod?.Annotations is null || !pod.Annotations.TryGetValue(Names.Exposure, out string? text)) return null;
        try { return KubernetesJson.Deserialize<PodExposure>(text) is { Listeners: not null } exposure ? exposure : null; }
        catch (JsonException) { return null; }
    }

    /// <summary>The process is not root, so behind a Service a port such as 443 is a higher one inside the pod.</summary>
    public int ListenPort(ListenerSpec listener) =>
        listener.Port < PrivilegedPorts && Mode != ExposeMode.HostNetwork ? listener.Port + PrivilegedPortShift : listener.Port;

    /// <summary>Where the pod finds its address. A new pod never opens one that was true only of its predecessor.</summary>
    public string FileName(string pod, string? node) => ByNode ? $"{FilePrefix(pod)}.{node}" : FilePrefix(pod);

    public string FilePrefix(string pod) => $"{pod}.{Json.Fingerprint(ToString())}";

    public override string ToString() => KubernetesJson.Serialize(this);
}
