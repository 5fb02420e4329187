using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One end of a made-up connection. It carries whole messages; framing has tests of its own.</summary>
internal sealed class ConnectionFlow(Host host, Transport transport, Endpoint local, Endpoint remote, Listener? listener, long id) : Flow
{
    private (Pipe Pipe, ConnectionFlow Peer)? _out;
    private bool _isOpen = true;
    private bool _reported;

    public override Transport Transport => transport;

    public override Endpoint Remote => remote;

    public override Endpoint Local => local;

    public override Listener? Listener => listener;

    public override long ConnectionId => id;

    public override bool IsOpen => _isOpen;

    private Host Host => host;

    public void Join(ConnectionFlow accepted)
    {
        Attach(accepted);
        accepted.Attach(this);
        _out!.Value.Pipe.Send(() => accepted.Host.Handler.OnOpened(accepted));
    }

    public override void Send(ReadOnlySpan<byte> message)
    {
        if (!_isOpen || _out is not (var pipe, var peer)) return;
        byte[] packet = message.ToArray();
        pipe.Send(() =>
        {
            if (peer._isOpen) peer.Host.Receive(peer, packet);
        });
    }

    public override void Close(CloseReason reason)
    {
        if (!_isOpen) return;
        HangUp();
        host.World.After(0, () => End(reason));
    }

    public void End(CloseReason reason) => host.Run(() =>
    {
        _isOpen = false;
        if (!_reported) host.Handler.OnClosed(this, reason);
        _reported = true;
    });

    private void Attach(ConnectionFlow peer)
    {
        _out = (new Pipe(host, peer.Host), peer);
        host.OnDeath(HangUp);
    }

    private void HangUp()
    {
        if (_isOpen && _out is (var pipe, var peer)) pipe.Send(() => peer.End(CloseReason.Peer));
        _isOpen = false;
    }
}
