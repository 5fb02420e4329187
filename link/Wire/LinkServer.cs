using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Sessions;
using EdgeTier.Sip.Scheduling;
using Grpc.Core;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Link.Wire;

/// <summary>
/// The registrar's end. An edge's certificate is good for links and nothing else, since edges face the Internet and one
/// that is broken into must not learn who is registered elsewhere. Any other service on the port takes a registrar's.
/// </summary>
public static class LinkServer
{
    private const int Window = 4 * 1024 * 1024;
    private const int MaxConnections = 4096;

    /// <summary>Sets up a web host to serve links. Call <see cref="MapLink"/> on what it builds.</summary>
    public static void AddLink(this WebApplicationBuilder builder, IPEndPoint address, Func<TierKeys> keys, SipLoop loop, ILinkHandler handler, ILogger log)
    {
        builder.Services.AddGrpc();
        builder.Services.AddSingleton(new Service(loop, handler)).AddSingleton(keys);
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Limits.Http2.InitialConnectionWindowSize = kestrel.Limits.Http2.InitialStreamWindowSize = Window;
            kestrel.Listen(address, listen =>
            {
                listen.Protocols = HttpProtocols.Http2;
                listen.UseHttps(new TlsHandshakeCallbackOptions { OnConnection = _ => ValueTask.FromResult(TlsOptions(keys(), log)) });
            });
        });
    }

    public static void MapLink(this WebApplication app)
    {
        Func<TierKeys> keys = app.Services.GetRequiredService<Func<TierKeys>>();
        app.Use((http, next) =>
        {
            LinkRole needed = http.Request.Path.StartsWithSegments($"/{TierLink.Descriptor.FullName}", StringComparison.OrdinalIgnoreCase) ? LinkRole.Edge : LinkRole.Registrar;
            if (http.Connection.ClientCertificate is { } certificate && keys().RoleOf(certificate) == needed) return next(http);
            http.Response.StatusCode = StatusCodes.Status403Forbidden;
            return Task.CompletedTask;
        });
        app.MapGrpcService<Service>();
    }

    private static SslServerAuthenticationOptions TlsOptions(TierKeys keys, ILogger log) => new()
    {
        ServerCertificateContext = SslStreamCertificateContext.Create(keys.Certificate, null, offline: true),
        ApplicationProtocols = [SslApplicationProtocol.Http2],
        ClientCertificateRequired = true,
        AllowTlsResume = false,
        CertificateChainPolicy = LinkTls.NoFetching(),
        RemoteCertificateValidationCallback = (_, peer, _, _) =>
        {
            bool isOurs = peer is X509Certificate2 certificate && keys.RoleOf(certificate) is not null;
            if (!isOurs) log.RefusedPeer();
            return isOurs;
        },
    };

    private sealed class Service(SipLoop loop, ILinkHandler handler) : TierLink.TierLinkBase
    {
        public override Task Connect(IAsyncStreamReader<Batch> requestStream, IServerStreamWriter<Batch> responseStream, ServerCallContext context)
        {
            HttpContext http = context.GetHttpContext();
            return new GrpcWire(loop, http.Abort).RunAsync(handler, requestStream, responseStream);
        }
    }
}
