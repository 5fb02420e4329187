using System.Net.Sockets;

namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>The system's way to wait for many sockets. Only <see cref="Wake"/> may be called off the reactor's thread.</summary>
internal interface IPoller : IDisposable
{
    /// <summary>Sets what to wait for. <see cref="Readiness.None"/> forgets the socket, and must come before closing it.</summary>
    void Watch(Socket socket, IPollable owner, Readiness wanted);

    /// <summary>Waits for so many milliseconds, or with -1 for ever.</summary>
    void Wait(int timeout, List<(IPollable Owner, Readiness Ready)> ready);

    void Wake();
}
