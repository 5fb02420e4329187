using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using EdgeTier.Cli.Options;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Prometheus;

namespace EdgeTier.Cli.Hosting;

/// <summary>The admin port: probes, status and metrics.</summary>
internal static class AdminServer
{
    private const int MaxConnections = 256;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    /// <param name="address">Where to listen.</param>
    /// <param name="status">Takes a turn of the loop, so a process whose loop is stuck fails its liveness probe.</param>
    /// <param name="metrics">What <c>/metrics</c> shows.</param>
    public static Task<WebApplication> StartAsync(IPEndPoint address, Func<NodeStatus> status, CollectorRegistry metrics)
    {
        WebApplicationBuilder builder = WebHosts.CreateBuilder();
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Listen(address);
        });

        WebApplication app = builder.Build();
        app.MapGet("/healthz", http => SayAsync(http, 200, $"{status().Name} is alive"));
        app.MapGet("/readyz", http => status().Ready ? SayAsync(http, 200, "ready") : SayAsync(http, 503, "not ready"));
        app.MapGet("/status", http => http.Response.WriteAsJsonAsync(status(), Json));
        app.MapMetrics("/metrics", metrics);
        return WebHosts.StartAsync(app, NodeSettings.Admin, address);
    }

    private static Task SayAsync(HttpContext http, int status, string text)
    {
        http.Response.StatusCode = status;
        http.Response.ContentType = "text/plain";
        return http.Response.WriteAsync(text + "\n");
    }
}
