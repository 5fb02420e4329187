using System.Collections.Immutable;
using EdgeTier.Link;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using Google.Protobuf;

namespace EdgeTier.Registrar.Reachability;

/// <summary>
/// Goes through the store when an edge links, or this registrar starts. Connections of an earlier run are gone, so
/// their bindings go too. UDP flows of an earlier run still work, so their owner is told to keep them alive.
/// </summary>
internal sealed class RestartSweep : Timed
{
    private const int LinkBacklog = 1024 * 1024;
    private const int ShortestRetry = 1_000;
    private const int LongestRetry = 60_000;
    private const int RemovalsAtOnce = 256;

    /// <summary>A binding's time is a registrar's, and an edge's boot its own. To be told of a flow that it has does an edge no harm.</summary>
    private const int ClockSkew = 60_000;

    private readonly SipLoop _loop;
    private readonly NodeIdentity _self;
    private readonly IReadOnlyList<string> _domains;
    private readonly LocalFlows _local;
    private readonly IBindingStore _store;
    private readonly StoreCalls _calls;
    private Dictionary<string, LinkSession> _waiting = [];
    private bool _running;
    private int _retry = ShortestRetry;

    public RestartSweep(SipLoop loop, NodeIdentity self, IReadOnlyList<string> domains, LocalFlows local, IBindingStore store, StoreCalls calls)
    {
        _loop = loop;
        _self = self;
        _domains = domains;
        _local = local;
        _store = store;
        _calls = calls;
        Run();
    }

    /// <summary>Edges that link during a sweep share the next one.</summary>
    public void Include(LinkSession edge)
    {
        _waiting[edge.PeerName] = edge;
        if (!_running) Run();
    }

    protected override void OnDue()
    {
        if (_store.IsAvailable) Run();
        else _loop.Schedule(this, ShortestRetry);
    }

    private void Run()
    {
        _running = true;
        Dictionary<string, LinkSession> edges = _waiting;
        _waiting = [];
        _calls.OrElse(SweepAsync(edges), _ => OnDone(), () => OnFailed(edges));
    }

    private void OnDone()
    {
        _running = false;
        _retry = ShortestRetry;
        if (_waiting.Count > 0) Run();
    }

    private void OnFailed(Dictionary<string, LinkSession> edges)
    {
        foreach ((string name, LinkSession edge) in edges) _waiting.TryAdd(name, edge);
        _loop.Schedule(this, _retry);
        _retry = Math.Min(2 * _retry, LongestRetry);
    }

    private async ValueTask<bool> SweepAsync(Dictionary<string, LinkSession> edges)
    {
        int seen = 0;
        Queue<Task> removals = new();
        await foreach ((string aor, ImmutableArray<Binding> bindings) in _store.ScanAsync(CancellationToken.None).ConfigureAwait(false))
        {
            // A store in memory never makes us wait, and a large one must not hold the loop.
            if (++seen % 256 == 0) await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);

            // Another tier that shares the store by mistake may have edges of the same names.
            if (!_domains.Contains(AddressOfRecord.Split(aor).Domain)) continue;

            // UDP flows have until their NAT forgets them, and must not wait for one removal after another.
            if (bindings.Any(IsDead)) removals.Enqueue(_store.UpdateAsync(aor, current => current.RemoveAll(IsDead)).AsTask());
            if (removals.Count > RemovalsAtOnce) await removals.Dequeue().ConfigureAwait(false);
            foreach (Binding binding in bindings)
            {
                if (FlowId.From(binding.Flow) is not { IsConnection: false } flow) continue;
                if (_local.Owns(flow) && binding.RefreshedAt < _self.Boot)
                    Adopt(flow, aor, binding);
                else if (!flow.IsDirect && edges.GetValueOrDefault(flow.Owner) is { } edge && binding.RefreshedAt < edge.PeerBoot + ClockSkew)
                    await AnnounceAsync(edge, aor, binding).ConfigureAwait(false);
            }
        }

        await Task.WhenAll(removals).ConfigureAwait(false);
        return true;

        bool IsDead(Binding binding) =>
            !binding.IsMoving && FlowId.From(binding.Flow) is { IsConnection: true } flow
            && flow.Boot < (flow.IsDirect ? (flow.Owner == _self.Name ? _self.Boot : 0) : edges.GetValueOrDefault(flow.Owner)?.PeerBoot);
    }

    private uint SecondsLeft(Binding binding) => (uint)Math.Max((binding.ExpiresAt - _loop.UnixNow) / 1000, 1);

    private void Adopt(FlowId flow, string aor, Binding binding) => _loop.Post(() => _local.Adopt(flow, aor, SecondsLeft(binding)));

    private async Task AnnounceAsync(LinkSession edge, string aor, Binding binding)
    {
        while (edge.QueuedBytes > LinkBacklog) await Task.Delay(SipLoop.Resolution, _loop.Time).ConfigureAwait(false);
        var registered = new FlowRegistered { Flow = ByteString.CopyFrom(binding.Flow), User = aor, SecondsLeft = SecondsLeft(binding) };
        _loop.Post(() => edge.Send(new Frame { FlowRegistered = registered }));
    }
}
