namespace EdgeTier.Operator.Reconciling;

/// <summary>Something that only the user can put right. The message says what to change.</summary>
internal sealed record Mistake(string Reason, string Message)
{
    public static Mistake InSpec(string message) => new("InvalidSpec", message);

    public static Mistake NameTaken(string kind, string name) =>
        new("NameTaken", $"{kind} {name} exists and does not belong to this resource. Delete it, or give this resource another name.");
}
