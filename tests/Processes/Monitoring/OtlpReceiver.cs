using System.Collections.Concurrent;
using System.Net;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace EdgeTier.Tests.Processes.Monitoring;

/// <summary>A collector that speaks OTLP over gRPC, the SDK's default. The field numbers are those of opentelemetry-proto.</summary>
internal sealed class OtlpReceiver : IAsyncDisposable
{
    private const int GrpcPrefix = 5;

    private readonly int _port = Ports.Next();
    private readonly WebApplication _app;

    public OtlpReceiver()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, _port, listen => listen.Protocols = HttpProtocols.Http2));
        _app = builder.Build();
        _app.Run(ReceiveAsync);
    }

    public string Url => $"http://127.0.0.1:{_port}";

    public ConcurrentQueue<Span> Spans { get; } = [];

    public ConcurrentQueue<(string Text, string? CallId)> Logs { get; } = [];

    public Task StartAsync() => _app.StartAsync();

    public ValueTask DisposeAsync() => _app.DisposeAsync();

    private async Task ReceiveAsync(HttpContext http)
    {
        ByteString body = await ByteString.FromStreamAsync(http.Request.Body);
        foreach (Protobuf resource in new Protobuf(ByteString.CopyFrom(body.Span[GrpcPrefix..]))[1])
        {
            string pod = resource[1][0].Attribute(1, "service.instance.id")!;
            foreach (Protobuf item in resource[2].SelectMany(scope => scope[2]))
            {
                if (http.Request.Path == "/opentelemetry.proto.collector.logs.v1.LogsService/Export") Logs.Enqueue((item[5][0][1][0].Text, item.Attribute(6, "CallId")));
                else Spans.Enqueue(new Span(item[1][0].Hex, item[2][0].Hex, item[4].FirstOrDefault()?.Hex, pod, item[5][0].Text, item.Attribute(9, "edgetier.flow")!, item.Attribute(9, "error.type")));
            }
        }

        http.Response.ContentType = "application/grpc";
        await http.Response.Body.WriteAsync(new byte[GrpcPrefix]);
        http.Response.AppendTrailer("grpc-status", "0");
    }

    internal sealed record Span(string Trace, string Id, string? Parent, string Pod, string Name, string Flow, string? Error);
}
