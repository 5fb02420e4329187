using System.Net.Security;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Registrar.Bindings;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>The TLS options of a Redis URL. The files are read for each connection, so renewing them needs no restart.</summary>
internal sealed class RedisTls(string? caFile, string? certificateFile, string? keyFile, string? serverName)
{
    /// <exception cref="StoreException">A file is missing or is not what its option asks for.</exception>
    public SslClientAuthenticationOptions For(string host)
    {
        var options = new SslClientAuthenticationOptions { TargetHost = serverName ?? host };
        if (caFile is not null)
        {
            options.CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
            };
            options.CertificateChainPolicy.CustomTrustStore.AddRange(Load("ca", () => Certificates(caFile)));
        }

        if (certificateFile is not null || keyFile is not null)
        {
            options.ClientCertificateContext = Load("cert or key", () => SslStreamCertificateContext.Create(
                X509Certificate2.CreateFromPemFile(certificateFile!, keyFile), Certificates(certificateFile!), offline: true));
        }

        return options;
    }

    private static X509Certificate2Collection Certificates(string file)
    {
        X509Certificate2Collection certificates = [];
        certificates.ImportFromPemFile(file);
        return certificates.Count > 0 ? certificates : throw new CryptographicException();
    }

    private static T Load<T>(string option, Func<T> load)
    {
        try
        {
            return load();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new StoreException($"The {option} file of the Redis URL is missing, unreadable or not PEM. Give the path of a PEM file.");
        }
    }
}
