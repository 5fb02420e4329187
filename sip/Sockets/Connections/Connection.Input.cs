using System.Net.Sockets;
using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Sockets.Layers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Connections;

// From the socket, through the layer if there is one, to the inbox. All of it runs on the reactor, under the lock.
internal sealed partial class Connection : IFrameSink
{
    private StreamFramer _framer;
    private bool _inputEnded;

    /// <summary>Takes the next bytes of the SIP stream.</summary>
    public void OnBytes(ReadOnlySpan<byte> bytes)
    {
        if (_framer.IsBroken) return;
        _framer.Feed(bytes, this);
        if (_framer.IsBroken) CloseAfterDelivery(CloseReason.Malformed);
    }

    public void OnFrame(FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        _inputDeadline = Never;
        Reactor.Inbox.AddFrame(this, kind, bytes);
    }

    // Input may have come in behind the handshake, and so may its end.
    private void StartReading()
    {
        if (_wire is null) return;
        if (_layer is null)
        {
            OnBytes(_wire.Unread);
            if (_inputEnded) CloseAfterDelivery(CloseReason.Peer);
            _wire.Abort();
            _wire = null;
        }
        else
        {
            _wire.EndHandshake();
            _ = ReadLayerAsync(_layer);
        }

        LimitUnfinishedFrame();
    }

    private async Task ReadLayerAsync(Layer layer)
    {
        CloseReason reason = CloseReason.Malformed;
        try
        {
            reason = await layer.ReadAllAsync(this).ConfigureAwait(false);
        }
        catch (Exception fault)
        {
            if (!Layer.IsPeerFault(fault)) Reactor.Loop.Report(fault);
            if (_inputEnded) reason = CloseReason.Peer;
        }

        CloseAfterDelivery(reason);
    }

    private void Read()
    {
        int length = Socket.Receive(Reactor.Scratch, SocketFlags.None, out SocketError error);
        if (error == SocketError.WouldBlock) return;
        if (length == 0)
        {
            OnInputEnded();
            return;
        }

        if (_stage > Stage.Open) return;
        ReadOnlySpan<byte> bytes = Reactor.Scratch.AsSpan(0, length);
        if (_wire is null) OnBytes(bytes);
        else if (!_wire.TryPush(bytes)) Fail(CloseReason.Malformed);
        if (_stage != Stage.Open) return;

        LimitUnfinishedFrame();

        // A layer answers some things by itself, such as a WebSocket ping.
        if (_layer is not null && _outbox.HasBytes) Write();
    }

    private void OnInputEnded()
    {
        _inputEnded = true;
        UpdateWatch();
        if (_stage == Stage.Lingering) Fail(_reason);
        else if (_wire is null) CloseAfterDelivery(CloseReason.Peer);
        else _wire.End();
    }

    private void LimitUnfinishedFrame()
    {
        bool unfinished = _framer.IsMidFrame || _wire is { IsMidRecord: true } || _layer is WebSocketLayer { IsMidMessage: true };
        if (unfinished) LimitInput(Reactor.Options.MessageTimeout);
        else _inputDeadline = Never;
    }
}
