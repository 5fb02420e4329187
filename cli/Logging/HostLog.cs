using Microsoft.Extensions.Logging;

namespace EdgeTier.Cli.Logging;

internal static partial class HostLog
{
    [LoggerMessage(LogLevel.Information, "{Name} is serving on {Addresses}")]
    public static partial void Serving(this ILogger log, string name, string addresses);

    [LoggerMessage(LogLevel.Information, "Draining, for up to {Seconds} s")]
    public static partial void Draining(this ILogger log, int seconds);

    [LoggerMessage(LogLevel.Information, "Reloaded {File}")]
    public static partial void Reloaded(this ILogger log, string file);

    [LoggerMessage(LogLevel.Error, "Keeping the last good version: {Problem}")]
    public static partial void NotReloaded(this ILogger log, string problem);

    [LoggerMessage(LogLevel.Warning, "Cannot send to the HEP collector {Collector}: {Why}")]
    public static partial void HepFailed(this ILogger log, string collector, string why);

    [LoggerMessage(LogLevel.Error, "A bug in EdgeTier cost one message or timer")]
    public static partial void Fault(this ILogger log, Exception fault);
}
