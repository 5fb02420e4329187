using System.CommandLine;
using EdgeTier.Cli.Options;
using EdgeTier.Cli.Tracing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using OpenTelemetry.Logs;

namespace EdgeTier.Cli.Logging;

/// <summary>A process's log: one line an event on standard output, written off the caller's thread and dropped rather than waited for.</summary>
internal sealed class Logs : IDisposable
{
    private static readonly Setting<bool> Json = new("--log-format", "text|json", "How log lines are written.", Values.OneOf(("text", false), ("json", true)), "text");

    private static readonly Setting<LogLevel> Level = new(
        "--log-level",
        "LEVEL",
        "The least that is logged: debug, info, warning or error.",
        Values.OneOf(("debug", LogLevel.Debug), ("info", LogLevel.Information), ("warning", LogLevel.Warning), ("error", LogLevel.Error)),
        "info");

    private readonly ILoggerFactory _factory;
    private readonly bool _exports = Otlp.IsOn("LOGS");

    public Logs(ParseResult line, string role = "operator", string? name = null)
    {
        (bool json, LogLevel level) = (Json.Get(line), Level.Get(line));
        _factory = LoggerFactory.Create(logging =>
        {
            logging.Services.AddSingleton<ConsoleFormatter>(new LineFormatter(json));
            logging.SetMinimumLevel(level).AddConsole(console =>
            {
                console.FormatterName = nameof(LineFormatter);
                console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
            });
            if (_exports) Export(logging, role, name ?? Environment.MachineName);
        });
        Log = new RateLimitedLogger(_factory.CreateLogger("edgetier"), TimeProvider.System);
    }

    public static IEnumerable<Setting> Settings => [Json, Level];

    public ILogger Log { get; }

    public void Dispose()
    {
        if (_exports) Otlp.Close(_factory);
        else _factory.Dispose();
    }

    private static void Export(ILoggingBuilder logging, string role, string name) => logging.AddOpenTelemetry(otlp =>
    {
        otlp.IncludeFormattedMessage = true;
        otlp.SetResourceBuilder(Otlp.Resource(role, name)).AddOtlpExporter();
    });
}
