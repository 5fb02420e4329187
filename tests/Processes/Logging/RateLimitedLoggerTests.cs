using EdgeTier.Cli.Logging;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace EdgeTier.Tests.Processes.Logging;

public sealed class RateLimitedLoggerTests
{
    private readonly FakeTimeProvider _time = new();
    private readonly Lines _lines = [];
    private readonly RateLimitedLogger _log;

    public RateLimitedLoggerTests() => _log = new RateLimitedLogger(_lines, _time);

    [Fact]
    public void A_flood_of_one_kind_is_cut_short_and_buries_no_other_kind()
    {
        Log(1, "Flood", times: 1000);
        Log(2, "Rare", times: 1);

        Assert.Equal([.. Enumerable.Repeat("Flood", 20), "Rare"], _lines);
    }

    [Fact]
    public void The_next_minute_starts_by_saying_how_many_were_left_out()
    {
        Log(1, "Flood", times: 50);
        _time.Advance(TimeSpan.FromMinutes(1));
        Log(1, "Flood", times: 1);

        Assert.Equal(["Left out 30 more lines of the kind Flood", "Flood"], _lines[20..]);
    }

    private void Log(int id, string kind, int times)
    {
        for (int i = 0; i < times; i++) _log.Log(LogLevel.Warning, new EventId(id, kind), kind, null, (state, _) => state);
    }

    private sealed class Lines : List<string>, ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) => Add(formatter(state, exception));
    }
}
