using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Probe;

/// <summary>One of the servers behind a proxy's name. As a locator it knows no other, so a healthy one cannot stand in for it.</summary>
internal sealed record ProxyAddress(PeerUri Proxy, ServerAddress Server) : IServerLocator
{
    public ValueTask<IReadOnlyList<ServerAddress>> LocateAsync(string host, int? port, Transport? transport, bool secure) => new([Server]);

    public override string ToString() => $"{Server.Transport.Name}://{Server.Endpoint}{(Proxy.WebSocketPath == "/" ? "" : Proxy.WebSocketPath)}";
}
