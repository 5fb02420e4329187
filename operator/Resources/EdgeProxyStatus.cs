using System.ComponentModel;

namespace EdgeTier.Operator.Resources;

internal sealed record EdgeProxyStatus : WorkloadStatus
{
    public EdgeProxyStatus() { }

    public EdgeProxyStatus(WorkloadStatus common) : base(common) { }

    [Description("What to put into phones: a SIP URI for each edge and listener.")]
    public IReadOnlyList<string> OutboundProxySet { get; init; } = [];
}
