using System.Net.Sockets;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>Takes new connections from one listener.</summary>
internal sealed class Acceptor : IPollable, IExpiring
{
    private const int Batch = 64;
    private const int Pause = 100;

    private readonly Switchboard _switchboard;
    private readonly Listener _listener;
    private readonly Socket _socket;
    private long _resumeAt;
    private bool _stopped;

    public Acceptor(Switchboard switchboard, Listener listener, Socket socket)
    {
        (_switchboard, _listener, _socket) = (switchboard, listener, socket);
        Reactor.Watch(socket, this, Readiness.Read);
    }

    private Reactor Reactor => _switchboard.Reactor;

    public void OnReady(Readiness ready)
    {
        // Asking first is far cheaper than the exception that Accept throws when nobody is waiting.
        int taken = 0;
        while (TryAccept() && ++taken < Batch && _socket.Poll(0, SelectMode.SelectRead)) { }
    }

    public bool CheckTime(long now)
    {
        if (now < _resumeAt) return true;
        if (!_stopped) Reactor.Watch(_socket, this, Readiness.Read);
        return false;
    }

    public void Stop()
    {
        if (_stopped) return;
        _stopped = true;
        Reactor.Watch(_socket, this, Readiness.None);
        _socket.Dispose();
    }

    private bool TryAccept()
    {
        Socket accepted;
        try
        {
            accepted = _socket.Accept();
        }
        catch (SocketException fault)
        {
            if (fault.SocketErrorCode is SocketError.WouldBlock or SocketError.ConnectionAborted or SocketError.ConnectionReset) return false;

            // The listener stays ready, so trying again at once would spin. The peers wait in its backlog.
            Reactor.Refuse(Refusal.OutOfResources);
            Reactor.Watch(_socket, this, Readiness.None);
            _resumeAt = Reactor.Now + Pause;
            Reactor.WatchTime(this);
            return false;
        }

        _switchboard.Accept(accepted, _listener);
        return true;
    }
}
