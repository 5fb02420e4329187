namespace EdgeTier.Sip.Flows;

/// <summary>Why a good request was turned away.</summary>
public enum ShedReason
{
    SourceRate,
    FailedLogins,
    Overload,
    NoRegistrar,
    StoreDown,
}
