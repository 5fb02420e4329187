using System.Diagnostics;
using EdgeTier.Cli.Metrics;
using EdgeTier.Link;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Tracing;
using OpenTelemetry.Trace;

namespace EdgeTier.Cli.Tracing;

/// <summary>Sends spans to a collector from the SDK's own thread. Its queue is bounded, and drops what does not fit.</summary>
internal sealed class TraceExport : IDisposable
{
    private readonly ActivitySource _source = new("EdgeTier");
    private readonly TracerProvider _provider;

    public TraceExport(NodeIdentity self)
    {
        _provider = OpenTelemetry.Sdk.CreateTracerProviderBuilder()
            .SetResourceBuilder(Otlp.Resource(NodeMetrics.Label(self.Role), self.Name))
            .AddSource(_source.Name)
            .AddOtlpExporter()
            .Build();
        Tracer = new SipTracer(_source, flow => (flow is LinkFlow link ? link.Phone : FlowId.Of(flow, self)).ToString());
    }

    public SipTracer Tracer { get; }

    public void Dispose()
    {
        Otlp.Close(_provider);
        _source.Dispose();
    }
}
