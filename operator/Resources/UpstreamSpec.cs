using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record UpstreamSpec
{
    [Description("sip:HOST or sip:HOST:PORT, with an optional transport parameter."), Required, RegularExpression(Patterns.SipUri)]
    public string Uri { get; init; } = "";

    [Description("Lower is tried first."), Range(0, 65535)]
    public int? Priority { get; init; }

    [Description("Share of requests among upstreams of one priority."), Range(1, 65535)]
    public int? Weight { get; init; }
}
