namespace EdgeTier.Tests.Processes.NatLab;

internal sealed record TurnLogin(string Username, string Credential);
