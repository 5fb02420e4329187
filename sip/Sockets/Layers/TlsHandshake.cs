using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>Both ends of TLS. The versions and ciphers are the system's, and neither end may renegotiate.</summary>
internal sealed class TlsHandshake(SocketNetworkOptions options)
{
    /// <summary>Throws at once, and not from the task, when there is no certificate.</summary>
    public Task<SslStream> AcceptAsync(Wire wire)
    {
        SslServerAuthenticationOptions server = new()
        {
            ServerCertificateContext = options.ServerCertificate?.Invoke() ?? throw new AuthenticationException("There is no certificate."),
            AllowRenegotiation = false,
        };
        return RunAsync(wire, stream => stream.AuthenticateAsServerAsync(server));
    }

    public Task<SslStream> ConnectAsync(Wire wire, string host)
    {
        string name = host.Trim('[', ']').TrimEnd('.');

        // A certificate must not make this process fetch from addresses of the peer's choosing.
        X509ChainPolicy policy = new() { RevocationMode = X509RevocationMode.NoCheck, DisableCertificateDownloads = true };
        if (options.TrustedRoots is { } roots)
        {
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.AddRange(roots);
        }

        SslClientAuthenticationOptions client = new()
        {
            TargetHost = name,
            AllowRenegotiation = false,
            CertificateChainPolicy = policy,

            // .NET checks the chain. Its check of the name is the web's, which SIP replaces.
            RemoteCertificateValidationCallback = (_, certificate, _, errors) =>
                (errors & ~SslPolicyErrors.RemoteCertificateNameMismatch) == SslPolicyErrors.None
                && certificate is X509Certificate2 leaf
                && SipDomainIdentity.Proves(leaf, name),
        };
        return RunAsync(wire, stream => stream.AuthenticateAsClientAsync(client));
    }

    private static async Task<SslStream> RunAsync(Wire wire, Func<SslStream, Task> authenticate)
    {
        SslStream stream = new(wire);
        try
        {
            await authenticate(stream).ConfigureAwait(false);
            OpenSslMemory.Trim(stream);
            return stream;
        }
        catch
        {
            await stream.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }
}
