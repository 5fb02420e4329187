using System.Net;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Options;

/// <summary>The options that edges and registrars share.</summary>
internal static class NodeSettings
{
    public static readonly Setting<string> Keys = new("--keys", "DIR", "The tier's keys, from 'edgetier keys init'. Reloaded when they change.", Values.Text);
    public static readonly Setting<IPEndPoint> Admin = new("--admin", "HOST:PORT", "Where to serve /healthz, /readyz, /status and /metrics.", Values.LocalAddress);
    public static readonly Setting<Listener> Listen = new("--listen", "URL", "A SIP port, such as udp://0.0.0.0:5060; also tcp, tls, ws and wss. Repeats.", Values.Listener);
    public static readonly Setting<string> TlsCert = new("--tls-cert", "FILE", "The PEM certificate chain of tls and wss listeners. Reloaded when it changes.", Values.Text);
    public static readonly Setting<string> TlsKey = new("--tls-key", "FILE", "Its PEM private key.", Values.Text);
    public static readonly Setting<string> Advertise = new("--advertise", "HOST", "The name or address that phones reach the listeners at.", Values.Host);
    public static readonly Setting<string> AdvertiseFile = new("--advertise-file", "FILE", "Lines of 'TRANSPORT PORT HOST:PORT', one for each listener. Reloaded when it changes.", Values.Text);
    public static readonly Setting<IPNetwork> ProxyFrom = new("--proxy-from", "CIDR", "Load balancers whose PROXY protocol header is believed. Repeats.", Networks.Parse);
    public static readonly Setting<int?> FlowTimer = new("--flow-timer", "SECONDS", "How often phones must send keep-alives. [default: 120, and 25 on UDP]", text => Values.Number(1, 3600)(text));
    public static readonly Setting<int> SourceRate = new("--source-rate", "N", "Requests a second from one address. 0 lifts every per-address limit.", Values.Number(0, 10_000_000), $"{SourceLimit.DefaultRate}");
    public static readonly Setting<IPEndPoint> DnsServer = new("--dns-server", "IP[:PORT]", "Where to look up SIP servers, instead of the system's resolvers. Repeats.", Values.DnsServer);
    public static readonly Setting<string> UpstreamCa = new("--upstream-ca", "FILE", "The PEM roots that outgoing TLS trusts, instead of the system's.", Values.Text);
    public static readonly Setting<DnsEndPoint> Hep = new("--hep", "HOST:PORT", "A HEP v3 collector, such as Homer, that gets a copy of every SIP message over UDP.", Values.HostPort);

    public static IEnumerable<Setting> All =>
        [Keys, Listen, TlsCert, TlsKey, Advertise, AdvertiseFile, ProxyFrom, FlowTimer, SourceRate, DnsServer, UpstreamCa, Admin, Hep, .. Logging.Logs.Settings];
}
