using System.Runtime.InteropServices;

namespace EdgeTier.Sip.Sockets;

/// <summary>The calls of 64-bit Linux that .NET does not offer.</summary>
internal static unsafe partial class Libc
{
    public const int CloseOnExec = 0x80000;
    public const int NonBlocking = 0x800;

    private const string Library = "libc";
    private const int OpenFilesResource = 7;

    public static long OpenFileLimit()
    {
        ulong* limits = stackalloc ulong[2];
        Check(GetResourceLimit(OpenFilesResource, limits));
        return (long)Math.Min(limits[0], int.MaxValue);
    }

    public static int Check(int result) => result >= 0 ? result : throw new IOException(Marshal.GetLastPInvokeErrorMessage());

    [LibraryImport(Library, EntryPoint = "epoll_create1", SetLastError = true)]
    public static partial int EpollCreate(int flags);

    [LibraryImport(Library, EntryPoint = "epoll_ctl", SetLastError = true)]
    public static partial int EpollControl(int epoll, int operation, int descriptor, uint* wanted);

    [LibraryImport(Library, EntryPoint = "epoll_wait")]
    public static partial int EpollWait(int epoll, uint* events, int capacity, int timeout);

    [LibraryImport(Library, EntryPoint = "eventfd", SetLastError = true)]
    public static partial int EventCreate(uint count, int flags);

    [LibraryImport(Library, EntryPoint = "eventfd_read")]
    public static partial int EventRead(int descriptor, out ulong count);

    [LibraryImport(Library, EntryPoint = "eventfd_write")]
    public static partial int EventWrite(int descriptor, ulong count);

    [LibraryImport(Library, EntryPoint = "close")]
    public static partial int Close(int descriptor);

    [LibraryImport(Library, EntryPoint = "recvmmsg")]
    public static partial int ReceiveMany(int descriptor, MessageHeader* messages, int count, int flags, void* timeout);

    [LibraryImport(Library, EntryPoint = "sendmmsg", SetLastError = true)]
    public static partial int SendMany(int descriptor, MessageHeader* messages, int count, int flags);

    [LibraryImport(Library, EntryPoint = "getrlimit", SetLastError = true)]
    private static partial int GetResourceLimit(int resource, ulong* limits);

    /// <summary><c>struct mmsghdr</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    public struct MessageHeader
    {
        [FieldOffset(0)] public byte* Name;
        [FieldOffset(8)] public int NameLength;
        [FieldOffset(16)] public Vector* Vectors;
        [FieldOffset(24)] public long VectorCount;
        [FieldOffset(32)] public byte* Control;
        [FieldOffset(40)] public long ControlLength;
        [FieldOffset(56)] public int Length;
    }

    /// <summary><c>struct iovec</c>.</summary>
    public struct Vector
    {
        public byte* Start;
        public long Length;
    }
}
