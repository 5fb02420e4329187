namespace EdgeTier.Sip.Transactions;

/// <summary>Reason values (RFC 3326) for the CANCELs that start here.</summary>
public static class CancelReasons
{
    /// <summary>Phones do not list a call that was cancelled this way as missed.</summary>
    public static ReadOnlySpan<byte> CompletedElsewhere => "SIP;cause=200;text=\"Call completed elsewhere\""u8;

    public static ReadOnlySpan<byte> DeclinedElsewhere => "SIP;cause=600;text=\"Busy Everywhere\""u8;

    public static ReadOnlySpan<byte> NoAnswer => "SIP;cause=408;text=\"Request Timeout\""u8;
}
