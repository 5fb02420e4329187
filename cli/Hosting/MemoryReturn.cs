using System.Runtime.InteropServices;

namespace EdgeTier.Cli.Hosting;

/// <summary>
/// Gives memory back to the system once a crowd has left. The collector runs only when something is allocated, and the
/// C library keeps what TLS has freed, so a pod that has fallen idle would otherwise stay as large as it ever was.
/// </summary>
internal sealed class MemoryReturn : IDisposable
{
    private const long Mebibyte = 1024 * 1024;
    private const long IdleAllocation = 2 * Mebibyte;
    private const long WorthReturning = 8 * Mebibyte;

    // Compacting stops every thread, for about a millisecond a mebibyte.
    private const long LargestCompacted = 48 * Mebibyte;

    private readonly PeriodicTimer _timer = new(TimeSpan.FromSeconds(10));

    /// <param name="count">How many flows and transactions the process holds.</param>
    public MemoryReturn(Func<long> count) => _ = WatchAsync(count);

    public void Dispose() => _timer.Dispose();

    [DllImport("libc", EntryPoint = "malloc_trim")]
    private static extern int TrimNativeHeap(nuint keep);

    private async Task WatchAsync(Func<long> count)
    {
        long settled = Environment.WorkingSet, allocated = 0, most = 0;
        while (await _timer.WaitForNextTickAsync())
        {
            long held = count();
            most = Math.Max(most, held);
            bool isIdle = GC.GetTotalAllocatedBytes() - allocated < IdleAllocation;
            allocated = GC.GetTotalAllocatedBytes();
            if (!isIdle || held * 4 >= most || Environment.WorkingSet < settled + WorthReturning) continue;

            // This one runs beside the other threads, and says how much is still in use.
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
            if (!await _timer.WaitForNextTickAsync()) return;
            if (GC.GetTotalMemory(forceFullCollection: false) <= LargestCompacted) Compact();
            (settled, most) = (Environment.WorkingSet, 0);
        }
    }

    private static void Compact()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        try { _ = TrimNativeHeap(0); }
        catch (Exception fault) when (fault is DllNotFoundException or EntryPointNotFoundException) { /* Only glibc has it. */ }
    }
}
