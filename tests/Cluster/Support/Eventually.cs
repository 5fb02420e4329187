using System.Diagnostics;
using Xunit.Sdk;

namespace EdgeTier.Tests.Cluster.Support;

internal static class Eventually
{
    public static readonly TimeSpan Limit = TimeSpan.FromMinutes(4);

    /// <summary>Repeats the assertions until they pass, and fails with their last failure.</summary>
    public static async Task PassesAsync(Func<Task> assertions, int pause = 400)
    {
        for (long started = Stopwatch.GetTimestamp(); ; await Task.Delay(pause))
        {
            try
            {
                await assertions();
                return;
            }
            catch (XunitException) when (Stopwatch.GetElapsedTime(started) < Limit)
            {
                // Not yet.
            }
        }
    }

    public static Task PassesAsync(Action assertions) => PassesAsync(() =>
    {
        assertions();
        return Task.CompletedTask;
    });
}
