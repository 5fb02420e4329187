namespace EdgeTier.Registrar.Registration;

internal sealed record Refusal(int Status, string? Reason = null)
{
    public static readonly Refusal BadContact = new(400, "Bad Contact");
    public static readonly Refusal BadPath = new(400, "Bad Path");
    public static readonly Refusal BadRegId = new(400, "Bad reg-id");
    public static readonly Refusal BadWildcard = new(400, "Contact * Needs Expires 0 And No Other Contact");
    public static readonly Refusal SeveralFlows = new(400, "Only One Contact May Go With reg-id");
    public static readonly Refusal Loop = new(403, "Contact Would Loop");
    public static readonly Refusal TooManyBindings = new(403, "Too Many Bindings");
    public static readonly Refusal TooBrief = new(423);
    public static readonly Refusal FirstHopLacksOutbound = new(439);

    /// <summary>RFC 3261 §10.3 step 7 says only that it fails. §12.2.2 gives 500 to a request out of order.</summary>
    public static readonly Refusal OutOfOrder = new(500, "CSeq Out Of Order");
}
