using System.Text.Json.Serialization;

namespace EdgeTier.Cli.Hosting;

/// <summary>What <c>/status</c> says. The admin port is open, so it holds counts and no names of users.</summary>
internal sealed record NodeStatus(
    string Role, string Name, bool Ready, bool Draining, long KeysGeneration, int Links, int Flows, [property: JsonIgnore] Func<long>? CountBindings = null)
{
    /// <summary>Asks the store only when it is read, which the probes never do.</summary>
    public long? Bindings => CountBindings?.Invoke();
}
