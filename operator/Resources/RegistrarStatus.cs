using System.ComponentModel;

namespace EdgeTier.Operator.Resources;

internal sealed record RegistrarStatus : WorkloadStatus
{
    public RegistrarStatus() { }

    public RegistrarStatus(WorkloadStatus common) : base(common) { }

    [Description("Where PBXs and trunks reach it: a SIP URI for each pod and listener.")]
    public IReadOnlyList<string> Addresses { get; init; } = [];
}
