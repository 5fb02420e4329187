namespace EdgeTier.Cli.Probe;

internal enum Outcome
{
    Skipped,
    Passed,
    Failed,
}
