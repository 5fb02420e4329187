using System.Net;
using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

internal static class Pki
{
    public const string Domain = "sip.example.com";

    public static X509Certificate2 Root { get; } = NewRoot();

    public static SslStreamCertificateContext Server { get; } = Issue("edge", Domain, "127.0.0.1", "::1");

    public static X509Certificate2 NewRoot()
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN=root {Guid.NewGuid()}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    public static SslStreamCertificateContext Issue(string commonName, params string[] alternatives)
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        CertificateRequest request = new($"CN={commonName}", key, HashAlgorithmName.SHA256);
        SubjectAlternativeNameBuilder names = new();
        foreach (string name in alternatives)
        {
            if (IPAddress.TryParse(name, out IPAddress? address)) names.AddIpAddress(address);
            else if (name.Contains(':', StringComparison.Ordinal)) names.AddUri(new Uri(name));
            else names.AddDnsName(name);
        }

        if (alternatives.Length > 0) request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 leaf = request.Create(Root, DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1), Guid.NewGuid().ToByteArray());
        return SslStreamCertificateContext.Create(leaf.CopyWithPrivateKey(key), null, offline: true);
    }

    public static X509ChainPolicy Trust() =>
        new() { TrustMode = X509ChainTrustMode.CustomRootTrust, CustomTrustStore = { Root }, RevocationMode = X509RevocationMode.NoCheck };

    public static async Task<SslStream> SecureAsync(Stream stream, CancellationToken token)
    {
        SslStream secured = new(stream);
        await secured.AuthenticateAsClientAsync(new() { TargetHost = Domain, CertificateChainPolicy = Trust() }, token);
        return secured;
    }
}
