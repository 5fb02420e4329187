namespace EdgeTier.Registrar;

/// <summary>What became of a request after a flow of its device failed.</summary>
public enum FailoverOutcome
{
    Reached,
    Unreachable,
    Cancelled,
}
