using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;

namespace EdgeTier.Registrar.Reachability;

/// <summary>The UDP flows that have stopped answering: this replica's own, and those that its edges have reported.</summary>
internal sealed class SilentFlows
{
    private readonly Dictionary<LinkSession, HashSet<ulong>> _reported = [];
    private readonly EdgeLinks _edges;
    private readonly LocalFlows _local;

    public SilentFlows(EdgeLinks edges, LocalFlows local)
    {
        (_edges, _local) = (edges, local);
        edges.OtherFrame += OnFrame;
        edges.Lost += edge => _reported.Remove(edge);
    }

    public IEnumerable<ulong> Fingerprints => _reported.Values.SelectMany(flows => flows).Concat(_local.Silent);

    public bool Contains(FlowId flow) => !flow.IsConnection && (flow.IsDirect
        ? _local.IsSilent(flow)
        : _edges.Find(flow) is { } edge && _reported.GetValueOrDefault(edge)?.Contains(flow.Fingerprint) == true);

    private void OnFrame(LinkSession edge, Frame frame)
    {
        if (frame.Silence is not { } news) return;
        if (!_reported.TryGetValue(edge, out HashSet<ulong>? flows)) _reported[edge] = flows = [];
        flows.ExceptWith(news.Ended);
        flows.UnionWith(news.Began.Take(LocalFlows.MaxSilent - flows.Count));
        if (flows.Count == 0) _reported.Remove(edge);
    }
}
