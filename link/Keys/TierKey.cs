namespace EdgeTier.Link.Keys;

/// <summary>One of the secrets that a tier signs its tokens and nonces with.</summary>
/// <param name="Id">What a token carries to name this key.</param>
/// <param name="Secret"><see cref="Length"/> random bytes.</param>
/// <param name="Created">When it was made, which is before it first signs.</param>
public sealed record TierKey(byte Id, byte[] Secret, DateTimeOffset Created)
{
    public const int Length = 32;

    public override string ToString() => $"key {Id}";
}
