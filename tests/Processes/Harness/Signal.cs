namespace EdgeTier.Tests.Processes.Harness;

/// <summary>As Linux numbers them.</summary>
internal enum Signal
{
    HangUp = 1,
    Interrupt = 2,
    Kill = 9,
    Term = 15,
    Cont = 18,
    Stop = 19,
}
