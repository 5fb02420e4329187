using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Probe;

/// <summary>Finds out why a proxy never answered. The SIP stack knows only that it did not, so this goes through the layers again.</summary>
internal static class Diagnosis
{
    public static async Task<string> ExplainAsync(Vantage vantage, ProxyAddress proxy, bool timedOut)
    {
        Transport transport = proxy.Server.Transport;
        string silence = $"REGISTER got no answer {vantage.InTime}";
        if (transport == Transport.Udp) return timedOut ? silence : "the port cannot be reached";

        using var limit = new CancellationTokenSource(vantage.Timeout);
        string layer = "TCP";
        try
        {
            using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
            await socket.ConnectAsync(proxy.Server.Endpoint.ToIPEndPoint(), limit.Token);
            layer = "TLS";
            if (transport.IsSecure && await FindTlsFaultAsync(socket, proxy.Proxy.Host.Trim('[', ']'), vantage.TrustedRoots, limit.Token) is { } fault) return $"TLS: {fault}";
        }
        catch (OperationCanceledException)
        {
            return $"{layer}: no answer {vantage.InTime}";
        }
        catch (SocketException fault)
        {
            return $"{layer}: {fault.Message}";
        }

        return timedOut ? silence
            : transport is Transport.Ws or Transport.Wss ? $"the server did not agree to SIP over WebSocket at {proxy.Proxy.WebSocketPath}, or closed without answering"
            : "the server closed the connection without answering";
    }

    private static async Task<string?> FindTlsFaultAsync(Socket socket, string host, X509Certificate2Collection? roots, CancellationToken limit)
    {
        var policy = new X509ChainPolicy { RevocationMode = X509RevocationMode.NoCheck, DisableCertificateDownloads = true };
        if (roots is not null) policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        policy.CustomTrustStore.AddRange(roots ?? []);

        string? fault = null;
        await using var tls = new SslStream(new NetworkStream(socket), leaveInnerStreamOpen: false, (_, certificate, chain, errors) => (fault = Judge(certificate, chain, errors, host)) is null);
        try
        {
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions { TargetHost = host, CertificateChainPolicy = policy }, limit);
            return null;
        }
        catch (Exception failure) when (failure is AuthenticationException or IOException)
        {
            return fault ?? "the handshake failed; check that this port speaks TLS";
        }
    }

    private static string? Judge(X509Certificate? certificate, X509Chain? chain, SslPolicyErrors errors, string host)
    {
        if (certificate is not X509Certificate2 leaf) return "the server showed no certificate";
        if (chain?.ChainStatus.Any(status => status.Status == X509ChainStatusFlags.NotTimeValid) == true) return "the certificate has expired, or is not valid yet";
        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateChainErrors)) return "the certificate is not trusted; give its root with --ca";
        if (errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)) return $"the certificate is not for {host}";
        return leaf.MatchesHostname(host, allowWildcards: false) ? null : $"only a wildcard in the certificate matches {host}, which RFC 5922 §7.2 forbids";
    }
}
