using System.ComponentModel;
using System.Runtime.InteropServices;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>The benchmark itself runs on core 1, and starts what it measures on core 0.</summary>
internal static class Cores
{
    public const ulong One = 0b01;
    public const ulong Two = 0b11;

    private const ulong Ours = 0b10;

    /// <summary>A process inherits the cores of the thread that starts it, and so sizes itself for them from its first instruction.</summary>
    public static void StartOn(ulong cores, Action start)
    {
        if (SetAffinity(0, sizeof(ulong), in cores) != 0) throw new Win32Exception("The benchmark needs cores 0 and 1.");
        try { start(); }
        finally { PinOwnThreads(); }
    }

    /// <summary>Threads that the runtime made meanwhile have inherited those cores too, and would hand them on. One that has ended is no matter.</summary>
    private static void PinOwnThreads()
    {
        foreach (DirectoryInfo thread in new DirectoryInfo("/proc/self/task").GetDirectories()) _ = SetAffinity(int.Parse(thread.Name, null), sizeof(ulong), Ours);
    }

    [DllImport("libc", EntryPoint = "sched_setaffinity")]
    private static extern int SetAffinity(int thread, nint size, in ulong mask);
}
