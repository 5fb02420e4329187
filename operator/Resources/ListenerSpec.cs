using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record ListenerSpec
{
    [Description("The SIP transport."), Required]
    public SipTransport Transport { get; init; }

    [Description("The port on the Service, or on the node with HostNetwork."), Required, Range(1, 65535)]
    public int Port { get; init; }

    [Description("With NodePort, the node port of pod 0; pod N gets this plus N. The cluster chooses if it is left out."), Range(1, 65535)]
    public int? NodePort { get; init; }

    [Description("Expects a PROXY protocol header, v1 or v2, from the networks in proxyFrom. Not for UDP.")]
    public bool ProxyProtocol { get; init; }

    internal string Scheme => Transport.ToString().ToLowerInvariant();

    internal string Name => $"{Scheme}-{Port}";

    internal string Protocol => Transport == SipTransport.Udp ? "UDP" : "TCP";
}
