namespace EdgeTier.Cli.Hosting;

/// <summary>What <c>/status</c> says. The admin port is open, so it holds counts and no names of users.</summary>
internal sealed record NodeStatus(string Role, string Name, bool Ready, bool Draining, long KeysGeneration, int Links, int Flows, long? Bindings = null);
