using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Link.Keys;

namespace EdgeTier.Link.Wire;

/// <summary>The TLS of a registrar's link port.</summary>
public static class LinkTls
{
    /// <summary>Shows our certificate, and accepts only a registrar of the same tier.</summary>
    public static SslClientAuthenticationOptions ToRegistrar(TierKeys keys) => new()
    {
        ClientCertificateContext = SslStreamCertificateContext.Create(keys.Certificate, null, offline: true),
        AllowTlsResume = false,
        CertificateChainPolicy = NoFetching(),

        // A plain false would reach the user as the name of this callback.
        RemoteCertificateValidationCallback = (_, peer, _, _) => peer is X509Certificate2 certificate && keys.RoleOf(certificate) == LinkRole.Registrar
            ? true
            : throw new AuthenticationException("its certificate is not that of a registrar of this tier. Give both ends the same --keys"),
    };

    /// <summary>TLS builds a chain before it asks us. A stranger's certificate must not send it off to download anything.</summary>
    internal static X509ChainPolicy NoFetching() => new()
    {
        DisableCertificateDownloads = true,
        RevocationMode = X509RevocationMode.NoCheck,
        TrustMode = X509ChainTrustMode.CustomRootTrust,
    };
}
