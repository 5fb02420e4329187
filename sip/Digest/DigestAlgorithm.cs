namespace EdgeTier.Sip.Digest;

public enum DigestAlgorithm
{
    Md5,

    /// <summary>RFC 8760.</summary>
    Sha256,
}
