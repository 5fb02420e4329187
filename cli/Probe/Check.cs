namespace EdgeTier.Cli.Probe;

/// <summary>The result of one step. The detail may hold text from the server.</summary>
internal sealed record Check(Outcome Outcome, string Detail, long? Milliseconds = null)
{
    public static Check Skipped { get; } = new(Outcome.Skipped, "");

    public static Check Passed(string detail, long? milliseconds = null) => new(Outcome.Passed, detail, milliseconds);

    public static Check Failed(string why) => new(Outcome.Failed, why);
}
