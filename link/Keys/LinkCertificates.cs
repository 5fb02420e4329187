using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Link.Keys;

/// <summary>
/// Issues and checks link certificates. Each key of the ring comes with a CA of its own, whose private key signs one
/// certificate for each role and is then forgotten, so there is none to steal.
/// </summary>
internal static class LinkCertificates
{
    // Long, because calls must not depend on an operator being there to renew them. Rotation replaces them far sooner.
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(3650);
    private static readonly TimeSpan ClockSkew = TimeSpan.FromDays(1);
    private static readonly Oid ServerAuthentication = new("1.3.6.1.5.5.7.3.1");
    private static readonly Oid ClientAuthentication = new("1.3.6.1.5.5.7.3.2");

    public static string AuthorityName(byte keyId) => $"CN=EdgeTier link CA {keyId}";

    public static X509Certificate2 CreateAuthority(byte keyId, DateTimeOffset now)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(AuthorityName(keyId), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority(pathLengthConstraint: 0));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.KeyCertSign, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request.CreateSelfSigned(now - ClockSkew, now + Lifetime);
    }

    /// <summary>A certificate and its private key, both as PEM.</summary>
    public static (string Certificate, string Key) Issue(X509Certificate2 authority, LinkRole role)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest(SubjectOf(role), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForEndEntity(critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(X509KeyUsageFlags.DigitalSignature, critical: true));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension([ServerAuthentication, ClientAuthentication], critical: false));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));
        using X509Certificate2 issued = request.Create(authority, authority.NotBefore, authority.NotAfter, RandomNumberGenerator.GetBytes(16));
        return (issued.ExportCertificatePem() + "\n", key.ExportPkcs8PrivateKeyPem() + "\n");
    }

    public static LinkRole? RoleOf(X509Certificate2 peer, X509Certificate2Collection authorities, DateTimeOffset now)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.AddRange(authorities);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        chain.ChainPolicy.VerificationTime = now.UtcDateTime;
        try
        {
            if (!chain.Build(peer)) return null;
        }
        catch (CryptographicException)
        {
            return null;
        }

        return peer.Subject == SubjectOf(LinkRole.Edge) ? LinkRole.Edge
            : peer.Subject == SubjectOf(LinkRole.Registrar) ? LinkRole.Registrar
            : null;
    }

    public static string NameOf(LinkRole role) => role == LinkRole.Edge ? "edge" : "registrar";

    private static string SubjectOf(LinkRole role) => $"CN={NameOf(role)}";
}
