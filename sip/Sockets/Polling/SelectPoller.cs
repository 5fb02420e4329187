using System.Net;
using System.Net.Sockets;

namespace EdgeTier.Sip.Sockets.Polling;

/// <summary>For systems without epoll. Each wait costs time for every socket, which is fine on a developer's machine.</summary>
internal sealed class SelectPoller : IPoller
{
    private readonly Dictionary<Socket, (IPollable Owner, Readiness Wanted)> _watched = [];
    private readonly Socket _wake = new(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp) { Blocking = false };

    public SelectPoller()
    {
        _wake.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        _wake.Connect(_wake.LocalEndPoint!);
    }

    public void Watch(Socket socket, IPollable owner, Readiness wanted)
    {
        if (wanted == Readiness.None) _watched.Remove(socket);
        else _watched[socket] = (owner, wanted);
    }

    public void Wait(int timeout, List<(IPollable Owner, Readiness Ready)> ready)
    {
        List<Socket> readable = [_wake, .. Wanting(Readiness.Read)];
        List<Socket> writable = [.. Wanting(Readiness.Write)];
        List<Socket> failed = [.. _watched.Keys];
        Socket.Select(readable, writable, failed, timeout < 0 ? -1 : timeout * 1000);

        if (readable.Remove(_wake)) _wake.Receive(stackalloc byte[1], SocketFlags.None, out _);
        ready.AddRange(writable.Select(socket => (_watched[socket].Owner, Readiness.Write)));
        ready.AddRange(readable.Select(socket => (_watched[socket].Owner, Readiness.Read)));
        ready.AddRange(failed.Except(readable).Select(socket => (_watched[socket].Owner, Readiness.Error)));
    }

    public void Wake() => _wake.Send([0], SocketFlags.None, out _);

    public void Dispose() => _wake.Dispose();

    private IEnumerable<Socket> Wanting(Readiness wanted) => _watched.Where(entry => entry.Value.Wanted.HasFlag(wanted)).Select(entry => entry.Key);
}
