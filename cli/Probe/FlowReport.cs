namespace EdgeTier.Cli.Probe;

/// <param name="Proxy">As it was given.</param>
/// <param name="Address">Null when its name led nowhere.</param>
/// <param name="Register">The step that all the others depend on.</param>
internal sealed record FlowReport(string Proxy, string? Address, Check Register)
{
    public Check Outbound { get; init; } = Check.Skipped;

    public Check KeepAlive { get; init; } = Check.Skipped;

    public Check Call { get; init; } = Check.Skipped;

    public Check Unregister { get; init; } = Check.Skipped;

    public bool Ok => Checks().All(step => step.Check.Outcome == Outcome.Passed);

    public (string Name, Check Check)[] Checks() => [("register", Register), ("outbound", Outbound), ("keep-alive", KeepAlive), ("call", Call), ("unregister", Unregister)];
}
