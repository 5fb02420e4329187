using EdgeTier.Cli.Options;
using OpenTelemetry.Resources;

namespace EdgeTier.Cli.Tracing;

/// <summary>What traces and logs share. The SDK reads the standard <c>OTEL_*</c> variables itself, but is not even loaded until one names a collector.</summary>
internal static class Otlp
{
    private static readonly TimeSpan LastFlush = TimeSpan.FromSeconds(1);

    /// <param name="signal">TRACES or LOGS.</param>
    public static bool IsOn(string signal)
    {
        if (Is("OTEL_SDK_DISABLED", "true") || Is($"OTEL_{signal}_EXPORTER", "none")) return false;
        foreach (string name in (string[])[$"OTEL_EXPORTER_OTLP_{signal}_ENDPOINT", "OTEL_EXPORTER_OTLP_ENDPOINT"])
        {
            if (Environment.GetEnvironmentVariable(name) is not { Length: > 0 } value) continue;

            // The SDK would pass over a bad one in silence. It may hold a password, so it is not shown.
            if (Uri.TryCreate(value, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https") return true;
            throw new UsageException($"{name} is not a URL; write it as http://HOST:PORT or https://HOST:PORT");
        }

        return false;
    }

    /// <summary>The variables come last, and so win.</summary>
    public static ResourceBuilder Resource(string role, string name) => ResourceBuilder.CreateEmpty()
        .AddService($"edgetier-{role}", serviceVersion: typeof(Otlp).Assembly.GetName().Version!.ToString(3), serviceInstanceId: name)
        .AddTelemetrySdk()
        .AddEnvironmentVariableDetector();

    /// <summary>Sends what is left, but a dead collector must not hold up the exit.</summary>
    public static void Close(IDisposable exporter) => Task.Run(exporter.Dispose).Wait(LastFlush);

    private static bool Is(string name, string value) => value.Equals(Environment.GetEnvironmentVariable(name), StringComparison.OrdinalIgnoreCase);
}
