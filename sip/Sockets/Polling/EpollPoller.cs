using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>Level-triggered epoll, so that one read for each wake-up is enough and none is spent on finding a socket empty.</summary>
internal sealed unsafe class EpollPoller : IPoller
{
    private const int MaxEvents = 256;
    private const int Add = 1;
    private const int Delete = 2;
    private const int Modify = 3;
    private const uint HangUp = 0x10;

    // struct epoll_event, in 32-bit words: the events, then 64 bits of ours. Only x86-64 packs it.
    private static readonly int EventSize = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 3 : 4;

    private readonly int _epoll = Libc.Check(Libc.EpollCreate(Libc.CloseOnExec));
    private readonly int _wake = Libc.Check(Libc.EventCreate(0, Libc.CloseOnExec | Libc.NonBlocking));
    private readonly Dictionary<int, IPollable> _owners = [];
    private readonly uint[] _events = new uint[MaxEvents * EventSize];

    public EpollPoller() => Control(Add, _wake, Readiness.Read);

    public void Watch(Socket socket, IPollable owner, Readiness wanted)
    {
        int descriptor = (int)socket.SafeHandle.DangerousGetHandle();
        if (wanted != Readiness.None)
        {
            Control(_owners.ContainsKey(descriptor) ? Modify : Add, descriptor, wanted);
            _owners[descriptor] = owner;
        }
        else if (_owners.Remove(descriptor))
        {
            Control(Delete, descriptor, wanted);
        }
    }

    public void Wait(int timeout, List<(IPollable Owner, Readiness Ready)> ready)
    {
        int count;
        fixed (uint* events = _events) count = Libc.EpollWait(_epoll, events, MaxEvents, timeout);
        for (int i = 0; i < count; i++)
        {
            uint events = _events[i * EventSize];
            int descriptor = (int)_events[((i + 1) * EventSize) - 2];
            if (descriptor == _wake) _ = Libc.EventRead(_wake, out _);
            else ready.Add((_owners[descriptor], (Readiness)(events & ~HangUp) | ((events & HangUp) != 0 ? Readiness.Error : 0)));
        }
    }

    public void Wake() => _ = Libc.EventWrite(_wake, 1);

    public void Dispose()
    {
        _ = Libc.Close(_wake);
        _ = Libc.Close(_epoll);
    }

    private void Control(int operation, int descriptor, Readiness wanted)
    {
        uint* request = stackalloc uint[] { (uint)wanted, 0, 0, 0 };
        request[EventSize - 2] = (uint)descriptor;
        Libc.Check(Libc.EpollControl(_epoll, operation, descriptor, request));
    }
}
