using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Options;

internal static class Peers
{
    /// <summary>A server that we send to has to be able to send back: our listener's address goes into Via, Path and Record-Route.</summary>
    public static void RequireListener(Setting option, PeerUri server, List<Listener> listeners)
    {
        Transport? needed = server.KnownTransport;
        if (!listeners.Exists(listener => needed is null || listener.Transport == needed))
            throw option.Error(server.ToString(), $"it needs a listener to answer to; add --listen {(needed ?? Transport.Udp).Name}://ADDRESS:PORT");
    }
}
