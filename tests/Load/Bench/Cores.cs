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
        Pin(cores);
        try { start(); }
        finally { Pin(Ours); }
    }

    private static void Pin(ulong cores)
    {
        if (SetAffinity(0, sizeof(ulong), in cores) != 0) throw new Win32Exception("The benchmark needs cores 0 and 1.");
    }

    [DllImport("libc", EntryPoint = "sched_setaffinity")]
    private static extern int SetAffinity(int thread, nint size, in ulong mask);
}
