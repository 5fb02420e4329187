using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Stores;

/// <summary>Whether a store is failing, and why. Logs each change once, however many calls meet it.</summary>
internal sealed partial class StoreHealth(string store, ILogger log)
{
    private string? _problem;

    /// <summary>Null while the store works.</summary>
    public string? Problem => Volatile.Read(ref _problem);

    public void Failed(string problem)
    {
        if (Interlocked.Exchange(ref _problem, problem) != problem)
            LogFailing(log, problem);
    }

    public void Worked()
    {
        if (Problem is not null && Interlocked.Exchange(ref _problem, null) is not null)
            LogRecovered(log, store);
    }

    [LoggerMessage(EventName = "StoreFailing", Level = LogLevel.Error, Message = "{Problem}")]
    private static partial void LogFailing(ILogger log, string problem);

    [LoggerMessage(EventName = "StoreRecovered", Level = LogLevel.Information, Message = "The store {Store} works again.")]
    private static partial void LogRecovered(ILogger log, string store);
}
