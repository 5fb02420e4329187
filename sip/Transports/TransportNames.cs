using System.Text;

namespace EdgeTier.Sip.Transports;

public static class TransportNames
{
    private static readonly string[] Lower = ["udp", "tcp", "tls", "ws", "wss"];
    private static readonly string[] Upper = ["UDP", "TCP", "TLS", "WS", "WSS"];

    extension(Transport transport)
    {
        /// <summary>As in a listener's URL or a metric's label.</summary>
        public string Name => Lower[(int)transport];

        public string ViaName => Upper[(int)transport];

        /// <summary>RFC 7118 §5.2 has one URI parameter value for both kinds of WebSocket.</summary>
        public string UriName => transport == Transport.Wss ? "ws" : transport.Name;

        public bool IsSecure => transport is Transport.Tls or Transport.Wss;
    }

    public static Transport? Parse(ReadOnlySpan<byte> name)
    {
        for (int i = 0; i < Lower.Length; i++)
        {
            if (Ascii.EqualsIgnoreCase(name, Lower[i])) return (Transport)i;
        }

        return null;
    }

    public static Transport? Parse(string name) => Parse(Encoding.UTF8.GetBytes(name));
}
