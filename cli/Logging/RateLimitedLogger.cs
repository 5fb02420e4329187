using Microsoft.Extensions.Logging;

namespace EdgeTier.Cli.Logging;

/// <summary>Lets each kind of event through twenty times a minute, so that no input can fill the log or bury the other kinds.</summary>
internal sealed partial class RateLimitedLogger(ILogger inner, TimeProvider time) : ILogger
{
    private const int Allowance = 20;
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(1);

    private readonly Dictionary<int, (long Since, long Count)> _windows = [];

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => inner.BeginScope(state);

    public bool IsEnabled(LogLevel logLevel) => inner.IsEnabled(logLevel);

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        lock (_windows)
        {
            if (!_windows.TryGetValue(eventId.Id, out (long Since, long Count) window) || time.GetElapsedTime(window.Since) >= Window)
            {
                if (window.Count > Allowance) LeftOut(inner, window.Count - Allowance, eventId.Name);
                window = (time.GetTimestamp(), 0);
            }

            _windows[eventId.Id] = (window.Since, window.Count + 1);

            // Whoever asks for debug lines wants them all.
            if (window.Count >= Allowance && logLevel > LogLevel.Debug) return;
        }

        inner.Log(logLevel, eventId, state, exception, formatter);
    }

    [LoggerMessage(LogLevel.Warning, "Left out {Count} more lines of the kind {Kind}")]
    private static partial void LeftOut(ILogger log, long count, string? kind);
}
