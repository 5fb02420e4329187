namespace EdgeTier.Link.Tokens;

/// <summary>The numbers go into key derivation, and never change. A purpose is always signed or always sealed.</summary>
public enum TokenPurpose
{
    Flow = 1,
    Nonce = 2,
    Dialog = 3,
    TemporaryGruu = 4,
}
