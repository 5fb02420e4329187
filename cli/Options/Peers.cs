using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Options;

internal static class Peers
{
    /// <summary>A server that we send to has to be able to send back: our listener's address goes into Via, Path and Record-Route.</summary>
    public static void RequireListener(Setting option, PeerUri server, List<Listener> listeners)
    {
        // RFC 3263 §4.1. With a bare name, DNS chooses the transport.
        bool dnsChooses = server.Port is null && Endpoint.FromHost(System.Text.Encoding.ASCII.GetBytes(server.Host), 0) is null;
        Transport? needed = server.Transport ?? (server.IsSecure ? Transport.Tls : dnsChooses ? null : Transport.Udp);
        if (!listeners.Exists(listener => needed is null || listener.Transport == needed))
            throw option.Error(server.ToString(), $"it needs a listener to answer to; add --listen {(needed ?? Transport.Udp).Name}://ADDRESS:PORT");
    }
}
