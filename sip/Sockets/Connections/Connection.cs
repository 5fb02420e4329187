using System.Net.Sockets;
using EdgeTier.Sip.Sockets.Layers;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

/// <summary>
/// One TCP connection, with whatever layer runs on it. This file is its life, which only the reactor moves on; the
/// other two are its input and its output. One lock covers all three, and the loop is never entered under it.
/// </summary>
/// <param name="switchboard">What all connections share.</param>
/// <param name="socket">Null if connecting failed at once.</param>
/// <param name="transport">Which layer it needs.</param>
/// <param name="listener">See <see cref="Flow.Listener"/>.</param>
/// <param name="local">Our end.</param>
/// <param name="remote">The peer's end.</param>
/// <param name="host">The name that we dialled, or null if the peer connected to us.</param>
internal sealed partial class Connection(
    Switchboard switchboard, Socket? socket, Transport transport, Listener? listener, Endpoint local, Endpoint remote, string? host)
    : Flow, IPollable, IExpiring
{
    /// <summary>How long to wait for the peer to close too. Closing over unread input would reset away our last words.</summary>
    private const int Linger = 2000;

    private const long Never = long.MaxValue;

    private static long _lastId;

    private readonly Lock _gate = new();
    private Endpoint _remote = remote;
    private Stage _stage;
    private Readiness _watched;
    private Wire? _wire;
    private Layer? _layer;
    private long _inputDeadline = Never;
    private CloseReason _reason;
    private volatile bool _closing;
    private bool _owesClosed = host is not null;

    private enum Stage : byte
    {
        Connecting,
        Handshaking,
        Open,

        /// <summary>Writing what is left.</summary>
        Draining,

        /// <summary>Closed as far as the handler knows.</summary>
        Lingering,
        Closed,
    }

    public override Transport Transport => transport;

    public override Endpoint Remote => _remote;

    public override Endpoint Local => local;

    public override Listener? Listener => listener;

    public override long ConnectionId { get; } = Interlocked.Increment(ref _lastId);

    public override bool IsOpen => !_closing;

    public string? Host => host;

    private Reactor Reactor => switchboard.Reactor;

    private Socket Socket => socket!;

    /// <summary>Before it opens, names the client behind a load balancer.</summary>
    public void Relocate(Endpoint client) => _remote = client;

    public void AwaitConnect()
    {
        LimitInput(Reactor.Options.HandshakeTimeout);
        Watch(Readiness.Write);
    }

    public Wire StartHandshake(TaskFactory workers)
    {
        lock (_gate)
        {
            _stage = Stage.Handshaking;
            LimitInput(Reactor.Options.HandshakeTimeout);
            UpdateWatch();
            Wire wire = new(this, _gate, workers);
            return _wire = wire;
        }
    }

    public void Open(Layer? layer)
    {
        if (_stage == Stage.Handshaking) switchboard.Admission.EndHandshake(this);
        lock (_gate)
        {
            if (_stage == Stage.Closed)
            {
                layer?.Dispose();
                return;
            }

            (_stage, _layer, _inputDeadline) = (Stage.Open, layer, Never);
            if (host is null) Reactor.Inbox.AddOpened(this);
            _owesClosed = true;
            StartReading();
            Write();
            UpdateWatch();
            if (_closing) Drain();
        }
    }

    public override void Close(CloseReason reason)
    {
        if (MarkClosing(reason)) Reactor.Post(Drain);
    }

    /// <summary>Closes without writing what is queued, from any thread. What was read before is still delivered.</summary>
    public void Fail(CloseReason reason) => Reactor.Post(() => Finish(reason));

    /// <summary>Lets go of everything. Runs on the reactor.</summary>
    public void Finish(CloseReason reason)
    {
        if (_stage == Stage.Closed) return;
        lock (_gate)
        {
            MarkClosing(_stage < Stage.Open && reason != CloseReason.Done ? CloseReason.Unreachable : reason);
            _stage = Stage.Closed;
            ReportClosed();
            _wire?.Abort();
            _layer?.Dispose();
            _framer.Stop();
            _outbox.Clear(switchboard.Backlog);
            Watch(Readiness.None);
            socket?.Dispose();
            (_wire, _layer) = (null, null);
        }

        switchboard.Admission.Remove(this);
    }

    public void OnReady(Readiness ready)
    {
        try
        {
            lock (_gate)
            {
                if (_stage == Stage.Connecting)
                {
                    OnConnectEnded();
                    return;
                }

                if ((ready & ~Readiness.Read) != 0) OnWritable();
                if ((ready & ~Readiness.Write) != 0 && !_inputEnded) Read();
            }
        }
        catch
        {
            Fail(CloseReason.Malformed);
            throw;
        }
    }

    public bool CheckTime(long now)
    {
        if (_stage == Stage.Closed) return false;
        if (now < Math.Min(_inputDeadline, _outputDeadline)) return _inputDeadline != Never || _outputDeadline != Never;

        if (_stage == Stage.Handshaking) Reactor.Refuse(Refusal.HandshakeTimeout);
        Fail(now >= _inputDeadline ? CloseReason.SlowSender : CloseReason.SlowReader);
        return false;
    }

    private void OnConnectEnded()
    {
        if (!Socket.Connected)
        {
            Watch(Readiness.None);
            Fail(CloseReason.Unreachable);
        }
        else if (transport == Transport.Tcp)
        {
            Open(layer: null);
        }
        else
        {
            switchboard.Negotiate(this, proxied: false);
        }
    }

    // The first reason is the one reported.
    private bool MarkClosing(CloseReason reason)
    {
        lock (_gate)
        {
            if (_closing) return false;
            _reason = reason;
            return _closing = true;
        }
    }

    /// <summary>Closes in good order, once what was read before has been delivered and so had its chance of an answer.</summary>
    private void CloseAfterDelivery(CloseReason reason) => Reactor.Post(() =>
    {
        MarkClosing(reason);
        Drain();
    });

    private void Drain()
    {
        lock (_gate)
        {
            if (_stage < Stage.Open && _outbox.Length == 0) Fail(_reason);
            if (_stage != Stage.Open) return;
            (_stage, _inputDeadline) = (Stage.Draining, Never);
            Write(goodbye: true);
            LingerIfDrained();
        }
    }

    private void LingerIfDrained()
    {
        if (_stage != Stage.Draining || _outbox.HasBytes) return;
        _stage = Stage.Lingering;
        ReportClosed();
        LimitInput(TimeSpan.FromMilliseconds(Linger));
        if (_inputEnded || !TryShutDown()) Fail(_reason);
    }

    private bool TryShutDown()
    {
        try
        {
            Socket.Shutdown(SocketShutdown.Send);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private void ReportClosed()
    {
        if (_owesClosed) Reactor.Inbox.AddClosed(this, _reason);
        _owesClosed = false;
    }

    private void LimitInput(TimeSpan limit)
    {
        if (_inputDeadline != Never) return;
        _inputDeadline = Reactor.Now + (long)limit.TotalMilliseconds;
        Reactor.WatchTime(this);
    }

    private void UpdateWatch() => Watch((_inputEnded ? 0 : Readiness.Read) | (_blocked ? Readiness.Write : 0));

    private void Watch(Readiness wanted)
    {
        if (wanted != _watched) Reactor.Watch(Socket, this, wanted);
        _watched = wanted;
    }
}
