using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Link.Keys;

namespace EdgeTier.Tests.Processes.Link;

public sealed class LinkTests : IAsyncDisposable
{
    private readonly Tier _tier = new();
    private readonly string _otherKeys;

    public LinkTests() => KeyFiles.Init(_otherKeys = _tier.PathOf("other-keys"), DateTimeOffset.UtcNow);

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Fact]
    public async Task An_edge_is_ready_only_while_it_has_a_link_and_links_again_by_itself()
    {
        Node registrar = _tier.AddRegistrar(), edge = _tier.AddEdge();
        edge.Launch();
        await edge.Process.SaysAsync("Cannot link");
        await Wait.UntilAsync(async () => (await edge.GetAsync("healthz")).Status == 200);
        Assert.Equal(503, (await edge.GetAsync("readyz")).Status);

        await registrar.StartAsync();
        await edge.ReadyAsync();

        await registrar.Process.FreezeAsync();
        await Wait.UntilAsync(async () => (await edge.GetAsync("readyz")).Status == 503);
        registrar.Process.Send(Signal.Cont);
        await edge.ReadyAsync();

        await registrar.KillAsync();
        await Wait.UntilAsync(async () => (await edge.GetAsync("readyz")).Status == 503);
        await registrar.StartAsync();
        await edge.ReadyAsync();

        await (await (await _tier.PhoneAsync("alice")).CallAsync(await _tier.PhoneAsync("bob"))).CallerHangsUpAsync();
    }

    [Fact]
    public async Task A_registrar_serves_only_a_peer_with_this_tiers_edge_certificate()
    {
        await _tier.StartAsync(edges: 0);

        Assert.True(await IsServedAsync(Certificate(_tier.Keys, "edge")));
        Assert.False(await IsServedAsync(null));
        Assert.False(await IsServedAsync(Certificate(_otherKeys, "edge")));
        Assert.False(await IsServedAsync(Certificate(_tier.Keys, "registrar")));
        await _tier.Registrar.Process.SaysAsync("Refused a link");
    }

    [Theory]
    [InlineData(true, "registrar", true)]
    [InlineData(false, "registrar", false)]
    [InlineData(true, "edge", false)]
    public async Task An_edge_speaks_only_to_a_server_with_this_tiers_registrar_certificate(bool ofThisTier, string role, bool speaks)
    {
        using var server = new TcpListener(IPAddress.Loopback, Ports.Next());
        server.Start();
        _tier.AddEdge("--registrar", $"grpc://{server.LocalEndpoint}").Launch();
        X509Certificate2 certificate = Certificate(ofThisTier ? _tier.Keys : _otherKeys, role);

        // On a busy machine the edge may give up on a handshake and try again, so one silence proves nothing.
        bool spoke = false;
        await Wait.UntilAsync(async () => (spoke = await EdgeSpeaksAsync(server, certificate)) || _tier.Edges[0].Process.Count("certificate") > 0);

        Assert.Equal(speaks, spoke);
    }

    [Fact]
    public async Task An_edge_with_another_tiers_keys_says_what_to_do_about_it()
    {
        await _tier.StartAsync(edges: 0);
        Node edge = _tier.AddEdge("--keys", _otherKeys);

        edge.Launch();

        await edge.Process.SaysAsync("the same --keys");
        Assert.False(await edge.IsReadyAsync());
        Assert.Equal(0, await _tier.Registrar.StatusAsync("links"));
    }

    private static X509Certificate2 Certificate(string keys, string role) => X509Certificate2.CreateFromPemFile(Path.Join(keys, $"{role}.crt"), Path.Join(keys, $"{role}.key"));

    private static async Task<bool> EdgeSpeaksAsync(TcpListener server, X509Certificate2 certificate)
    {
        using TcpClient edge = await server.AcceptTcpClientAsync().SoonAsync();
        await using var tls = new SslStream(edge.GetStream());
        try
        {
            await tls.AuthenticateAsServerAsync(new SslServerAuthenticationOptions { ServerCertificate = certificate, ApplicationProtocols = [SslApplicationProtocol.Http2] });
            return await tls.ReadAsync(new byte[1]) == 1;
        }
        catch (Exception fault) when (fault is IOException or AuthenticationException)
        {
            return false;
        }
    }

    private async Task<bool> IsServedAsync(X509Certificate2? certificate)
    {
        string registrar = Certificate(_tier.Keys, "registrar").Thumbprint;
        var tls = new SslClientAuthenticationOptions
        {
            ClientCertificateContext = certificate is null ? null : SslStreamCertificateContext.Create(certificate, null, offline: true),
            RemoteCertificateValidationCallback = (_, peer, _, _) => peer?.GetCertHashString() == registrar,
        };
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false, SslOptions = tls }) { DefaultRequestVersion = HttpVersion.Version20 };
        try
        {
            using HttpResponseMessage response = await http.GetAsync($"https://127.0.0.1:{_tier.Registrar.LinkPort}/edgetier.link.v1.TierLink/Connect");

            // A registrar's certificate passes TLS, since the commands that inspect a tier use this port too.
            return response.StatusCode != HttpStatusCode.Forbidden;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }
}
