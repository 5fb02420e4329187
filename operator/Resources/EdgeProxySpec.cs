using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record EdgeProxySpec : WorkloadSpec
{
    public EdgeProxySpec()
    {
        Replicas = 2;
        DrainSeconds = 30;
        AdminPort = 9060;
        Listeners = [new() { Transport = SipTransport.Udp, Port = 5060 }, new() { Transport = SipTransport.Tcp, Port = 5060 }];
        Expose = new() { Mode = ExposeMode.NodePort };
    }

    [Description("Name of the Registrar in this namespace. Set this or externalRegistrar.")]
    [RegularExpression(Patterns.ResourceName), MaxLength(Patterns.MaxResourceName)]
    public string? Registrar { get; init; }

    [Description("Someone else's registrar to stand in front of, as sip:HOST:PORT with an optional transport parameter.")]
    [RegularExpression(Patterns.SipUri)]
    public string? ExternalRegistrar { get; init; }

    [Description("Standbys for externalRegistrar, in the same form. While it does not answer OPTIONS, the first of these that does is used.")]
    [RegularExpression(Patterns.SipUri), MaxLength(8)]
    public IReadOnlyList<string> StandbyRegistrars { get; init; } = [];

    [Description("More networks that an external registrar's requests come from, such as the pods behind its Service. No phone may be in them.")]
    [RegularExpression(Patterns.Network), MaxLength(64)]
    public IReadOnlyList<string> RegistrarFrom { get; init; } = [];
}
