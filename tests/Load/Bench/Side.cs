namespace EdgeTier.Tests.Load.Bench;

/// <summary>One of the set-ups that a table compares.</summary>
internal sealed record Side(string Name, Func<Transport, Task<Stand>> StartAsync);
