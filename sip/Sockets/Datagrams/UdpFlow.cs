using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Sockets.Datagrams;

/// <summary>A pair of addresses. There is nothing to open or close, so it is made afresh for each datagram.</summary>
internal sealed class UdpFlow(UdpPort port, Endpoint remote, Endpoint local) : Flow
{
    public override Transport Transport => Transport.Udp;

    public override Endpoint Remote => remote;

    public override Endpoint Local => local;

    public override Listener Listener => port.Listener;

    public override bool IsOpen => true;

    public override void Send(ReadOnlySpan<byte> message) => port.Send(remote, local, message);

    public override void Close(CloseReason reason) => port.ReportClosed(this, reason);
}
