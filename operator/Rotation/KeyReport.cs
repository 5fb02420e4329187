namespace EdgeTier.Operator.Rotation;

/// <summary>How a tier's keys stand.</summary>
/// <param name="State">Null if there are no usable keys.</param>
/// <param name="Doing">What a rotation is doing or waiting for, if one is under way.</param>
/// <param name="Due">When the next step is, if that is known.</param>
internal sealed record KeyReport(KeyState? State = null, string? Doing = null, DateTimeOffset? Due = null);
