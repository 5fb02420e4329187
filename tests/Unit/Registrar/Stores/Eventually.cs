using System.Diagnostics;
using System.Runtime.CompilerServices;
using EdgeTier.Registrar.Bindings;

namespace EdgeTier.Tests.Unit.Registrar.Stores;

internal static class Eventually
{
    /// <summary>Waits until the condition holds. A store that is failing has not met it yet.</summary>
    public static async Task HoldsAsync(Func<Task<bool>> condition, [CallerArgumentExpression(nameof(condition))] string text = "")
    {
        StoreException? last = null;
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < TimeSpan.FromSeconds(90); await Task.Delay(20))
        {
            try
            {
                if (await condition())
                    return;
            }
            catch (StoreException error)
            {
                last = error;
            }
        }

        Assert.Fail($"Never held: {text} {last}");
    }

    public static Task HoldsAsync(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string text = "") =>
        HoldsAsync(() => Task.FromResult(condition()), text);
}
