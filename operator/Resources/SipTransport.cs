using System.Text.Json.Serialization;

namespace EdgeTier.Operator.Resources;

internal enum SipTransport
{
    [JsonStringEnumMemberName("UDP")] Udp,
    [JsonStringEnumMemberName("TCP")] Tcp,
    [JsonStringEnumMemberName("TLS")] Tls,
    [JsonStringEnumMemberName("WS")] Ws,
    [JsonStringEnumMemberName("WSS")] Wss,
}
