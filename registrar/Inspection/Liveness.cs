using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;

namespace EdgeTier.Registrar.Inspection;

/// <summary>A flow is live while its edge is linked, has not restarted under it, and has not found it silent.</summary>
public sealed class Liveness(IEnumerable<LinkSession> edges, IEnumerable<ulong> silent)
{
    private readonly ILookup<string, long> _boots = edges.ToLookup(edge => edge.PeerName, edge => edge.PeerBoot);

    // Copied on the loop, and hashed off it.
    private readonly ulong[] _silent = [.. silent];
    private HashSet<ulong>? _silentSet;

    public bool IsLive(Binding binding) => !binding.IsMoving && (FlowId.From(binding.Flow) is not { } flow || IsLive(flow));

    private bool IsLive(FlowId flow) => flow.IsConnection
        ? flow.IsDirect || _boots[flow.Owner].Contains(flow.Boot)
        : (flow.IsDirect || _boots.Contains(flow.Owner)) && !(_silentSet ??= [.. _silent]).Contains(flow.Fingerprint);
}
