using System.Text;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Peers;

/// <summary>A server, as a SIP URI names it.</summary>
public sealed record PeerUri(string Host, int? Port = null, Transport? Transport = null, bool IsSecure = false)
{
    /// <summary>Lower is tried first, as in SRV.</summary>
    public int Priority { get; init; }

    /// <summary>Its share among those of one priority.</summary>
    public int Weight { get; init; } = 1;

    /// <summary>From a <c>ws://</c> or <c>wss://</c> URL. A SIP URI has no way to say it.</summary>
    public string WebSocketPath { get; init; } = "/";

    /// <summary>RFC 3263 §4.1. Null for a bare name, whose transport DNS chooses.</summary>
    public Transport? KnownTransport => Transport ?? (IsSecure ? Transports.Transport.Tls
        : Port is null && Endpoint.FromHost(Encoding.ASCII.GetBytes(Host), 0) is null ? null
        : Transports.Transport.Udp);

    public static int DefaultPort(Transport transport) => transport switch
    {
        Transports.Transport.Tls => 5061,
        Transports.Transport.Ws => 80,
        Transports.Transport.Wss => 443,
        _ => 5060,
    };

    public static PeerUri Of(SipUri uri) => new(uri.Host.AsString(), uri.Port, uri.Transport, uri.IsSecure);

    /// <summary>Reads <c>sip:HOST[:PORT][;transport=T][;priority=N][;weight=N]</c>.</summary>
    /// <exception cref="FormatException">With a message that gives the fix.</exception>
    public static PeerUri Parse(string text)
    {
        var uri = new SipUri(Encoding.UTF8.GetBytes(text));
        if (!uri.IsValid || !uri.IsSip) throw new FormatException("write it as sip:HOST[:PORT][;transport=udp|tcp|tls]");
        if (uri.Parameters.Has("transport"u8) && uri.Transport is null) throw new FormatException("its transport must be udp, tcp, tls, ws or wss");
        if (uri.IsSecure && uri.Transport is { IsSecure: false }) throw new FormatException("sips: cannot go over UDP; use sip: or transport=tls");
        _ = Networks.Destination(uri.Host.AsString());
        return Of(uri) with { Priority = Number(uri, "priority", 0, least: 0), Weight = Number(uri, "weight", 1, least: 1) };
    }

    /// <summary>RFC 3263 §4.</summary>
    public async ValueTask<List<PeerAddress>> LocateAsync(IServerLocator locator)
    {
        IReadOnlyList<ServerAddress> found = await locator.LocateAsync(Host, Port, Transport, IsSecure).ConfigureAwait(false);
        return [.. found.Select(AddressOf)];
    }

    public PeerAddress AddressOf(ServerAddress server) => new(server.Transport, server.Endpoint, server.Transport <= Transports.Transport.Tcp ? "" : Host);

    public override string ToString() =>
        $"{(IsSecure ? "sips" : "sip")}:{Host}{(Port is null ? "" : $":{Port}")}{(Transport is { } transport ? $";transport={transport.Name}" : "")}";

    private static int Number(SipUri uri, string name, int usual, int least)
    {
        Parameter parameter = uri.Parameters.Find(Encoding.ASCII.GetBytes(name));
        if (parameter.Whole.IsEmpty) return usual;
        return parameter.Value.AsNumber() is <= ushort.MaxValue and long number && number >= least
            ? (int)number
            : throw new FormatException($"its {name} must be a number from {least} to {ushort.MaxValue}");
    }
}
