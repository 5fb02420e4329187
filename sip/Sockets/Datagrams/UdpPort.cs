using System.Buffers;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets.Polling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>One UDP listener. The reactor reads it a batch at a time, and what a turn sends leaves together after the turn.</summary>
internal sealed class UdpPort : IPollable, IFlushable
{
    private const int MaxQueuedBytes = 4 * 1024 * 1024;
    private const int MaxErrorsAtOnce = 64;

    /// <summary>Linux fails the next send after any peer's ICMP error, once. Only a failure that persists is this peer's.</summary>
    private const int SendAttempts = 16;

    private readonly Reactor _reactor;
    private readonly Socket _socket;
    private readonly IDatagramSocket _io;
    private readonly LocalAddresses? _locals;
    private readonly Lock _queueGate = new();
    private readonly Lock _socketGate = new();
    private Batch _queued = new();
    private Batch _sending = new();
    private bool _flushDue;
    private bool _stopped;

    public UdpPort(Reactor reactor, Listener listener, Socket socket)
    {
        (_reactor, Listener, _socket) = (reactor, listener, socket);
        _io = reactor.Options.Portable ? new PortableDatagramSocket(socket, listener.Local) : new LinuxDatagramSocket(socket, listener.Local);
        _locals = listener.Local.IsUnspecified ? new LocalAddresses(listener.Local) : null;
        reactor.Watch(socket, this, Readiness.Read);
    }

    public Listener Listener { get; }

    public Flow FlowTo(Endpoint remote) => new UdpFlow(this, remote, _locals?.For(remote) ?? Listener.Local);

    public void ReportClosed(Flow flow, CloseReason reason) => _reactor.Post(() => _reactor.Inbox.AddClosed(flow, reason));

    public void OnReady(Readiness ready)
    {
        if ((ready & Readiness.Error) != 0) ReadErrors();
        foreach (Datagram datagram in _io.Receive(out ReadOnlySpan<byte> buffer))
        {
            ReadOnlySpan<byte> bytes = buffer.Slice(datagram.Offset, datagram.Length);
            FrameKind kind = Frames.OfDatagram(ref bytes);
            _locals?.Remember(datagram.Remote, datagram.Local);
            _reactor.Inbox.AddFrame(new UdpFlow(this, datagram.Remote, datagram.Local), kind, bytes);
        }
    }

    public void Send(Endpoint remote, Endpoint local, ReadOnlySpan<byte> message)
    {
        if (Listener.Local.IsV4 && !remote.IsV4) OnNoRoute(remote, local);
        else if (!TryQueue(remote, local, message)) _reactor.Refuse(Refusal.DatagramDropped);
    }

    public void Flush()
    {
        lock (_socketGate)
        {
            lock (_queueGate) (_queued, _sending, _flushDue) = (_sending, _queued, false);
            try
            {
                if (!_stopped) SendAll(CollectionsMarshal.AsSpan(_sending.Datagrams), _sending.Bytes.WrittenSpan);
            }
            finally
            {
                _sending.Datagrams.Clear();
                _sending.Bytes.ResetWrittenCount();
            }
        }
    }

    public void Stop()
    {
        lock (_socketGate) _stopped = true;
        _reactor.Watch(_socket, this, Readiness.None);
        _socket.Dispose();
    }

    private bool TryQueue(Endpoint remote, Endpoint local, ReadOnlySpan<byte> message)
    {
        lock (_queueGate)
        {
            if (_queued.Bytes.WrittenCount + message.Length > MaxQueuedBytes) return false;
            _queued.Datagrams.Add(new(remote, local, _queued.Bytes.WrittenCount, message.Length));
            _queued.Bytes.Write(message);
            if (!_flushDue) SipLoop.FlushAfterTurn(this);
            return _flushDue = true;
        }
    }

    private void SendAll(ReadOnlySpan<Datagram> datagrams, ReadOnlySpan<byte> buffer)
    {
        for (int attempts = 0; !datagrams.IsEmpty;)
        {
            int sent = _io.Send(datagrams, buffer, out SendFailure failure);
            if (sent == 0)
            {
                if (failure != SendFailure.Full && ++attempts < SendAttempts) continue;
                if (failure == SendFailure.NoRoute) OnNoRoute(datagrams[0].Remote, datagrams[0].Local);
                else _reactor.Refuse(Refusal.DatagramDropped);
            }

            datagrams = datagrams[Math.Max(1, sent)..];
            attempts = 0;
        }
    }

    // The address that the peer knew may have left this machine.
    private void OnNoRoute(Endpoint remote, Endpoint local)
    {
        _locals?.Forget(remote);
        ReportClosed(new UdpFlow(this, remote, local), CloseReason.Unreachable);
    }

    // Taking one error makes the next pending on the socket, which would use up a sender's attempts.
    private void ReadErrors()
    {
        lock (_socketGate)
        {
            for (int i = 0; i < MaxErrorsAtOnce && _io.TryTakeError(out Endpoint? unreachable); i++)
            {
                if (unreachable is { } remote) _reactor.Inbox.AddClosed(FlowTo(remote), CloseReason.Unreachable);
            }
        }
    }

    private sealed class Batch
    {
        public List<Datagram> Datagrams { get; } = [];

        public ArrayBufferWriter<byte> Bytes { get; } = new();
    }
}
