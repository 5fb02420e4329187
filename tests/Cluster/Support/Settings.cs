namespace EdgeTier.Tests.Cluster.Support;

/// <summary>What bin/run tells the tests about the cluster.</summary>
internal static class Settings
{
    /// <summary>The checkout.</summary>
    public static string Root => Get("TEST_ROOT");

    public static string Kubeconfig => Get("TEST_KUBECONFIG");

    public static string Repository => Get("REPOSITORY");

    public static string Tag => Get("TAG");

    /// <summary>Another tag of the image, to upgrade to.</summary>
    public static string NextTag => Get("NEXT_TAG");

    public static string RedisImage => Get("REDIS_IMAGE");

    public static string TurnImage => Get("TURN_IMAGE");

    /// <summary>The address that the cluster sees this process's packets come from.</summary>
    public static string PhoneAddress => Get("PHONE_ADDRESS");

    /// <summary>Where no controller gives load balancers addresses: the first three parts of those that tests give them.</summary>
    public static string? BalancerNetwork => Environment.GetEnvironmentVariable("BALANCER_NETWORK");

    private static string Get(string name) => Environment.GetEnvironmentVariable(name) is { Length: > 0 } value
        ? value
        : throw new InvalidOperationException($"{name} is not set. Run these tests with `make test-cluster`.");
}
