using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets.Layers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

// Whichever thread sent in its turn writes after it, with one system call. The reactor helps only when the socket is full.
internal sealed partial class Connection : IFlushable
{
    private Outbox _outbox;
    private long _outputDeadline = Never;
    private bool _flushDue;
    private bool _blocked;

    public override void Send(ReadOnlySpan<byte> message)
    {
        lock (_gate)
        {
            if (_closing) return;
            if (_outbox.Length + message.Length > Outbox.MaxBytes)
            {
                OnOverflow();
                return;
            }

            if (host is not null && message.SequenceEqual(Frames.Ping)) _framer.ExpectPong();
            _outbox.AddMessage(message, transport);
            if (!_flushDue) SipLoop.FlushAfterTurn(this);
            _flushDue = true;
        }
    }

    public void Flush()
    {
        lock (_gate)
        {
            _flushDue = false;
            if (_stage == Stage.Open) Write();
        }
    }

    /// <summary>Takes bytes for the socket from a layer or a handshake, under the lock.</summary>
    public void Transmit(ReadOnlySpan<byte> bytes)
    {
        if (_stage > Stage.Draining) return;
        _outbox.AddBytes(bytes);
        if (_stage == Stage.Handshaking) Write();
    }

    private void Write(bool goodbye = false)
    {
        try
        {
            if (_layer is not null) _outbox.Encode(_layer);
            if (goodbye) _layer?.SayGoodbye();
        }
        catch (Exception fault) when (Layer.IsPeerFault(fault))
        {
            CloseAfterDelivery(CloseReason.Peer);
        }

        if (!_blocked && !_outbox.TryWrite(Socket))
        {
            Fail(CloseReason.Peer);
        }
        else if (!_outbox.Fits(switchboard.Backlog))
        {
            OnOverflow();
        }
        else if (_outbox.HasBytes && !_blocked)
        {
            _blocked = true;
            Reactor.Post(AwaitWritable);
        }
    }

    private void OnOverflow()
    {
        MarkClosing(_stage < Stage.Open ? CloseReason.Unreachable : CloseReason.SlowReader);
        Fail(CloseReason.SlowReader);
    }

    private void AwaitWritable()
    {
        lock (_gate)
        {
            if (_stage == Stage.Closed || !_blocked) return;
            _outputDeadline = Reactor.Now + (long)Reactor.Options.MessageTimeout.TotalMilliseconds;
            Reactor.WatchTime(this);
            UpdateWatch();
        }
    }

    private void OnWritable()
    {
        if (!_blocked) return;
        (_blocked, _outputDeadline) = (false, Never);
        Write();
        UpdateWatch();
        LingerIfDrained();
    }
}
