using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using Google.Protobuf;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One end of a link with no gRPC under it. Batches still pass through their wire format.</summary>
internal sealed class MadeUpLink : ILinkWire
{
    private readonly Host _host;
    private readonly Pipe _pipe;
    private MadeUpLink? _peer;
    private LinkSession? _session;

    private MadeUpLink(Host host, Host peer)
    {
        _host = host;
        _pipe = new Pipe(host, peer);
        host.OnDeath(Abort);
    }

    public bool IsOpen => _session?.IsOpen != false;

    public static MadeUpLink Dial(Host edge, ILinkHandler edgeEnd, Host registrar, ILinkHandler registrarEnd)
    {
        MadeUpLink near = new(edge, registrar), far = new(registrar, edge);
        (near._peer, far._peer) = (far, near);
        near._pipe.Send(() => far._session = new LinkSession(registrar.Loop, far, registrarEnd));
        edge.Run(() => near._session = new LinkSession(edge.Loop, near, edgeEnd));
        return near;
    }

    public void Wake()
    {
        while (_host.Do(() => _session!.TakeBatch()) is { } batch)
        {
            byte[] bytes = batch.ToByteArray();
            _pipe.Send(() => _peer!._session?.Receive(Batch.Parser.ParseFrom(bytes)));
        }
    }

    public void Abort() => _pipe.Send(() => _peer!._session?.Close("it hung up"));
}
