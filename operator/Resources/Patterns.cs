namespace EdgeTier.Operator.Resources;

/// <summary>What the schemas allow in text fields. Each is valid for .NET and for the API server's RE2.</summary>
internal static class Patterns
{
    public const string ObjectName = "^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$";
    public const string ResourceName = "^[a-z]([-a-z0-9]*[a-z0-9])?$";
    public const string Host = @"^[A-Za-z0-9\[][-A-Za-z0-9.:\]]*$";
    public const string HostPattern = @"^([-A-Za-z0-9.]|\{(name|index|node)\})+$";
    public const string HostAndPort = @"^[A-Za-z0-9\[][-A-Za-z0-9.:\]]*:[0-9]{1,5}$";
    public const string Network = "^[0-9A-Fa-f.:]+/[0-9]{1,3}$";
    public const string SipUri = "^sips?:[!-~]+$";
    public const string TurnUri = "^turns?:[!-~]+$";
    public const string Size = "^[0-9]+(Mi|Gi|Ti|M|G|T)$";

    /// <summary>Leaves room for suffixes within the 63 characters of a Service's name or a label.</summary>
    public const int MaxResourceName = 40;
}
