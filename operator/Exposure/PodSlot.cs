using System.Globalization;
using System.Net;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Exposure;

/// <summary>One numbered place in a workload, whose name, Service and address outlive the pods that fill it.</summary>
/// <param name="Workload">Whose place.</param>
/// <param name="Index">Its number.</param>
/// <param name="Exposure">That of its pod, or between pods that of the next one.</param>
/// <param name="Pod">Null between pods.</param>
internal sealed record PodSlot(Workload Workload, int Index, PodExposure Exposure, V1Pod? Pod)
{
    public string Name => Workload.PodName(Index);

    /// <summary>How its next pod will be exposed, if that is not how this one is.</summary>
    public PodExposure? Next { get; init; }

    private ExposeSpec Expose => Workload.Spec.Expose;

    /// <param name="live">The Service as it is, whose node ports are kept.</param>
    /// <param name="before">What was advertised. A deleted Service asks for that again, since phones are set up with it.</param>
    public Manifest Service(V1Service? live, IReadOnlyList<PublicAddress> before)
    {
        bool balanced = Exposure.Mode == ExposeMode.LoadBalancer, inside = Exposure.Mode == ExposeMode.ClusterIP;
        V1ObjectMeta metadata = Workload.Owned(Name);
        metadata.Annotations = Expose.Annotations?.ToDictionary(annotation => annotation.Key, annotation => Expand(annotation.Value));
        if (Exposure.LoadBalancerClass is { } wanted) metadata.EnsureAnnotations()[Names.BalancerClass] = wanted;
        string? oldHost = before.Count > 0 && IPAddress.TryParse(before[0].Host, out _) ? before[0].Host : null;
        return Manifest.Of(new V1Service
        {
            Metadata = metadata,
            Spec = new()
            {
                Type = Exposure.Mode.ToString(),
                Selector = new Dictionary<string, string>(Workload.SelectorLabels) { ["statefulset.kubernetes.io/pod-name"] = Name },
                Ports = [.. Exposure.Listeners.Select(listener => Port(listener, live, before))],
                ClusterIP = inside ? live?.Spec.ClusterIP ?? oldHost : null,
                IpFamilyPolicy = Expose.IpFamilyPolicy,
                LoadBalancerClass = Exposure.LoadBalancerClass,
                LoadBalancerSourceRanges = balanced && Expose.SourceRanges.Count > 0 ? [.. Expose.SourceRanges] : null,

                // Keeps the phone's source address.
                ExternalTrafficPolicy = inside ? null : "Local",

                // Were a draining pod taken out of its Service, kube-proxy would cut its UDP flows at once.
                PublishNotReadyAddresses = true,
            },
        });
    }

    /// <summary>An address for each listener, or null until the cluster has given out all that they need.</summary>
    public IReadOnlyList<PublicAddress>? Addresses(V1Service? service, V1Node? node)
    {
        if ((Exposure.ByNode && Pod?.Spec.NodeName is null) || (Exposure.HasService && service is null) || LacksBalancer(service)) return null;
        if (Host(service, node) is not { } host) return null;
        List<PublicAddress> addresses = [];
        foreach (ListenerSpec listener in Exposure.Listeners)
        {
            if ((Exposure.Mode == ExposeMode.NodePort ? NodePort(listener, service) : listener.Port) is not { } port) return null;
            addresses.Add(new(listener.Scheme, Exposure.ListenPort(listener), host, port));
        }

        return addresses;
    }

    /// <summary>A host name of the user's leads nowhere until there is a balancer for it to name.</summary>
    public bool LacksBalancer(V1Service? service) => Exposure.Mode == ExposeMode.LoadBalancer && BalancerOf(service) is null;

    private static string? BalancerOf(V1Service? service) => service?.Status?.LoadBalancer?.Ingress?.Select(ingress => ingress.Ip ?? ingress.Hostname).FirstOrDefault();

    private string? Host(V1Service? service, V1Node? node) => Expose.Hostname is { } pattern ? Expand(pattern, Pod?.Spec.NodeName) : Exposure.Mode switch
    {
        ExposeMode.ClusterIP => service?.Spec.ClusterIP,
        ExposeMode.LoadBalancer => BalancerOf(service),
        _ => AddressOf(node) ?? Pod?.Status?.HostIP,
    };

    private static string? AddressOf(V1Node? node)
    {
        string? Find(string type) => node?.Status?.Addresses?.FirstOrDefault(address => address.Type == type)?.Address;

        return node?.GetAnnotation(Names.PublicAddress) is { } given && Uri.CheckHostName(given) != UriHostNameType.Unknown
            ? given.Trim('[', ']')
            : Find("ExternalIP") ?? Find("InternalIP");
    }

    private V1ServicePort Port(ListenerSpec listener, V1Service? live, IReadOnlyList<PublicAddress> before) => new()
    {
        Name = listener.Name,
        Protocol = listener.Protocol,
        Port = listener.Port,
        TargetPort = Exposure.ListenPort(listener),
        NodePort = Exposure.Mode switch
        {
            ExposeMode.NodePort => (listener.NodePort + Index) ?? NodePort(listener, live)
                ?? before.FirstOrDefault(old => old.Transport == listener.Scheme && old.ListenPort == Exposure.ListenPort(listener))?.Port,
            ExposeMode.LoadBalancer => NodePort(listener, live),
            _ => null,
        },
    };

    private static int? NodePort(ListenerSpec listener, V1Service? service) =>
        service?.Spec.Ports?.FirstOrDefault(port => port.Port == listener.Port && port.Protocol == listener.Protocol)?.NodePort;

    private string Expand(string pattern, string? node = null) => pattern
        .Replace("{name}", Name, StringComparison.Ordinal)
        .Replace("{index}", Index.ToString(CultureInfo.InvariantCulture), StringComparison.Ordinal)
        .Replace("{node}", node ?? "{node}", StringComparison.Ordinal);
}
