namespace EdgeTier.Operator.Rendering;

/// <summary>A Secret of the user's that pods read.</summary>
/// <param name="Purpose">What it is for, which is also the name of its volume.</param>
/// <param name="Field">Where the spec names it.</param>
/// <param name="Name">The Secret's name.</param>
/// <param name="Keys">The keys that it must have.</param>
internal sealed record SecretUse(string Purpose, string Field, string Name, params string[] Keys)
{
    public const string Users = "users";
    public const string Tls = "tls";
    public const string UpstreamCa = "upstream-ca";
    public const string Turn = "turn";
    public const string Redis = "redis";

    public static IEnumerable<SecretUse> IfNamed(string purpose, string field, string? name, params string[] keys) =>
        name is null ? [] : [new SecretUse(purpose, field, name, keys)];
}
