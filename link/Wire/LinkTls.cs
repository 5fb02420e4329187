using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Link.Wire;

internal static class LinkTls
{
    /// <summary>TLS builds a chain before it asks us. A stranger's certificate must not send it off to download anything.</summary>
    public static X509ChainPolicy NoFetching() => new()
    {
        DisableCertificateDownloads = true,
        RevocationMode = X509RevocationMode.NoCheck,
        TrustMode = X509ChainTrustMode.CustomRootTrust,
    };
}
