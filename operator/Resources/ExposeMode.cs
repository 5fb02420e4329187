namespace EdgeTier.Operator.Resources;

internal enum ExposeMode
{
    ClusterIP,
    NodePort,
    LoadBalancer,
    HostNetwork,
}
