using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record KeysSpec
{
    [Description("Age at which a key is replaced. With 0, only the annotation edgetier.dev/rotate-keys or near expiry does it."), Range(0, 3000)]
    public int RotationDays { get; init; } = 30;

    [Description("How long a replaced key still verifies. Make it longer than any call. A Registrar keeps it for maxExpiresSeconds at least.")]
    [Range(1, 31_536_000)]
    public int RetentionSeconds { get; init; } = 604_800;
}
