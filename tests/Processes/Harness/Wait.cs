using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>Every wait has one generous limit. These tests assert outcomes; speeds are asserted on virtual time.</summary>
internal static class Wait
{
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(90);

    public static async Task UntilAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string what = "")
    {
        for (var waited = Stopwatch.StartNew(); !await condition(); await Task.Delay(Pause(waited.Elapsed), TestContext.Current.CancellationToken))
        {
            if (waited.Elapsed > Limit) Assert.Fail($"Waited in vain for {what}");
        }
    }

    public static Task UntilAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        UntilAsync(() => Task.FromResult(condition()), what);

    public static async Task SoonAsync(this Task task, [CallerArgumentExpression(nameof(task))] string what = "")
    {
        await task.WaitAsync(Limit, TestContext.Current.CancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.True(task.IsCompleted, $"Waited in vain for {what}");
        await task;
    }

    public static async Task<T> SoonAsync<T>(this Task<T> task, [CallerArgumentExpression(nameof(task))] string what = "")
    {
        await SoonAsync((Task)task, what);
        return await task;
    }

    /// <summary>A long wait is a sign of a busy machine, which eager polling would only make busier.</summary>
    private static int Pause(TimeSpan waited) => (int)Math.Clamp(waited.TotalMilliseconds / 8, 20, 500);
}
