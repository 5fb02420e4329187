using EdgeTier.Operator.Exposure;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rendering;

/// <summary>The objects that only a Registrar has.</summary>
internal static class RegistrarObjects
{
    /// <param name="workload">The Registrar.</param>
    /// <param name="spec">Its spec.</param>
    /// <param name="tierPods">Its pods and its edges'.</param>
    public static IEnumerable<Manifest> Of(Workload workload, RegistrarSpec spec, IReadOnlyList<V1Pod> tierPods)
    {
        yield return NetworkPolicy(workload, spec, tierPods);
        yield return LinkService(workload, spec);
        if (spec.Store is { RedisSecret: null, ExistingClaim: null, Ephemeral: false }) yield return DataClaim(workload, spec.Store);
    }

    // Edges dial every replica, so they need a headless Service. But cluster DNS may serve a dead pod's address for
    // longer than edges hold requests, so the embedded store's single replica gets an address that never changes.
    private static Manifest LinkService(Workload workload, RegistrarSpec spec) => Manifest.Of(new V1Service
    {
        Metadata = workload.Owned(workload.LinkService),
        Spec = new()
        {
            Type = "ClusterIP",
            ClusterIP = spec.Store.RedisSecret is null ? null : "None",
            Selector = workload.SelectorLabels,
            Ports = [new() { Name = "link", Port = Workload.LinkPort, TargetPort = Workload.LinkPort, Protocol = "TCP" }],

            // A registrar listens only once it can serve, and says on the link itself when it is leaving.
            PublishNotReadyAddresses = true,
        },
    });

    // It has no owner, so that it outlives the Registrar.
    private static Manifest DataClaim(Workload workload, StoreSpec store) => Manifest.Of(new V1PersistentVolumeClaim
    {
        Metadata = new() { Name = workload.DataClaim, NamespaceProperty = workload.Namespace, Labels = workload.Labels },
        Spec = new()
        {
            AccessModes = ["ReadWriteOnce"],
            StorageClassName = store.StorageClass,
            Resources = new() { Requests = new Dictionary<string, ResourceQuantity> { ["storage"] = new(store.Size) } },
        },
    });

    private static Manifest NetworkPolicy(Workload workload, RegistrarSpec spec, IReadOnlyList<V1Pod> tierPods)
    {
        // Its edges, and its own replicas: a command that is run in one asks the others.
        var tier = new Dictionary<string, string> { [Names.NameLabel] = "edgetier", [Names.TierLabel] = workload.Tier };

        // A pod selector does not match traffic from a pod on its node's network.
        IEnumerable<string> nodes = tierPods
            .Where(pod => pod.Spec.HostNetwork == true && !workload.Labelled(pod.Metadata) && pod.Status?.HostIP is not null)
            .Select(pod => pod.Status.HostIP + (pod.Status.HostIP.Contains(':') ? "/128" : "/32"));
        IEnumerable<V1NetworkPolicyPeer> networks = nodes.Union(spec.LinkFrom).Order(StringComparer.Ordinal)
            .Select(network => new V1NetworkPolicyPeer { IpBlock = new() { Cidr = network } });

        // In a rolling change, the old pods' ports stay open until those pods have gone.
        var exposure = PodExposure.Of(spec);
        IEnumerable<(string Protocol, int Port)> open =
        [
            ("TCP", spec.AdminPort),
            .. exposure.Listeners.Select(listener => (listener.Protocol, exposure.ListenPort(listener))),
            .. tierPods.Where(pod => workload.Labelled(pod.Metadata)).SelectMany(pod => pod.Spec.Containers)
                .SelectMany(container => container.Ports ?? []).Select(port => (port.Protocol, port.ContainerPort)),
        ];
        return Manifest.Of(new V1NetworkPolicy
        {
            Metadata = workload.Owned(workload.Name),
            Spec = new()
            {
                PodSelector = new() { MatchLabels = workload.SelectorLabels },
                PolicyTypes = ["Ingress"],
                Ingress =
                [
                    new()
                    {
                        Ports = [new() { Protocol = "TCP", Port = Workload.LinkPort }],
                        FromProperty = [new() { PodSelector = new() { MatchLabels = tier } }, .. networks],
                    },
                    new() { Ports = [.. open.Except([("TCP", Workload.LinkPort)]).Order().Select(Port)] },
                ],
            },
        });
    }

    private static V1NetworkPolicyPort Port((string Protocol, int Port) port) => new() { Protocol = port.Protocol, Port = port.Port };
}
