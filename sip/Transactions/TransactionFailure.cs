namespace EdgeTier.Sip.Transactions;

public enum TransactionFailure
{
    /// <summary>Timer B or F, or no final response after a CANCEL.</summary>
    Timeout,

    /// <summary>RFC 3261 §17.1.4.</summary>
    FlowClosed,
}
