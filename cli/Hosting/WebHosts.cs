using System.Net;
using System.Net.Sockets;
using EdgeTier.Cli.Options;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace EdgeTier.Cli.Hosting;

/// <summary>Kestrel and nothing else: it reads no configuration, logs nothing, and leaves signals to <see cref="StopSignal"/>.</summary>
internal static class WebHosts
{
    public static WebApplicationBuilder CreateBuilder()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoLifetime>();
        return builder;
    }

    public static async Task<WebApplication> StartAsync(WebApplication app, Setting option, IPEndPoint address)
    {
        try
        {
            await app.StartAsync();
            return app;
        }
        catch (Exception fault) when (fault is IOException or SocketException)
        {
            await app.DisposeAsync();
            throw option.Error(address.ToString(), $"{fault.GetBaseException().Message}; choose a free port on an address of this machine");
        }
    }

    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
