namespace EdgeTier.Operator.Resources;

/// <summary>The labels and annotations that the operator reads and writes.</summary>
internal static class Names
{
    public const string Group = "edgetier.dev";
    public const string Version = "v1alpha1";
    public const string Manager = "edgetier";

    public const string NameLabel = "app.kubernetes.io/name";
    public const string ComponentLabel = "app.kubernetes.io/component";
    public const string InstanceLabel = "app.kubernetes.io/instance";
    public const string ManagedByLabel = "app.kubernetes.io/managed-by";

    /// <summary>The same on everything that shares one set of keys: a Registrar and its edges.</summary>
    public const string TierLabel = $"{Group}/tier";

    public const string RotateKeys = $"{Group}/rotate-keys";
    public const string PublicAddress = $"{Group}/public-address";
    public const string Superseded = $"{Group}/superseded";
    public const string WaitingSince = $"{Group}/waiting-since";
    public const string Accepted = $"{Group}/accepted";
    public const string Applied = $"{Group}/applied";
    public const string BalancerClass = $"{Group}/load-balancer-class";
    public const string Exposure = $"{Group}/exposure";
    public const string Mounts = $"{Group}/mounts";
    public const string Shape = $"{Group}/shape";
    public const string Stopping = $"{Group}/stopping";
    public const string Store = $"{Group}/store";
}
