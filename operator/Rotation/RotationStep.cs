namespace EdgeTier.Operator.Rotation;

/// <summary>A change to the keys, and the Event that tells of it.</summary>
internal sealed record RotationStep(KeyState After, string Reason, string Message);
