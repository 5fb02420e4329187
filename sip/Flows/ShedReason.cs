namespace EdgeTier.Sip.Flows;

/// <summary>Why a good request was turned away with 503.</summary>
public enum ShedReason
{
    SourceRate,
    FailedLogins,
    Overload,
    NoRegistrar,
    StoreDown,
}
