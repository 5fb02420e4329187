using System.Collections.Immutable;
using EdgeTier.Link;
using EdgeTier.Link.Contract;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Scheduling;
using Google.Protobuf;

namespace EdgeTier.Registrar.Reachability;

/// <summary>
/// Goes through the store when an edge links, or this registrar starts. Connections of an earlier run are gone, so
/// their bindings go too. UDP flows of an earlier run still work, so the edge is told to keep them alive.
/// </summary>
internal sealed class RestartSweep
{
    private const int LinkBacklog = 1024 * 1024;

    private readonly SipLoop _loop;
    private readonly NodeIdentity _self;
    private readonly IBindingStore _store;
    private readonly StoreCalls _calls;
    private Dictionary<string, LinkSession> _waiting = [];
    private bool _running;

    public RestartSweep(SipLoop loop, NodeIdentity self, IBindingStore store, StoreCalls calls)
    {
        _loop = loop;
        _self = self;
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

    private void Run()
    {
        _running = true;
        Dictionary<string, LinkSession> edges = _waiting;
        _waiting = [];
        _calls.OrElse(SweepAsync(edges), false, _ =>
        {
            _running = false;
            if (_waiting.Count > 0) Run();
        });
    }

    private async ValueTask<bool> SweepAsync(Dictionary<string, LinkSession> edges)
    {
        int seen = 0;
        await foreach ((string aor, ImmutableArray<Binding> bindings) in _store.ScanAsync(CancellationToken.None).ConfigureAwait(false))
        {
            // A store in memory never makes us wait, and a large one must not hold the loop.
            if (++seen % 256 == 0) await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            if (bindings.Any(IsDead)) await _store.UpdateAsync(aor, current => current.RemoveAll(IsDead)).ConfigureAwait(false);
            foreach (Binding binding in bindings)
            {
                if (FlowId.From(binding.Flow) is { IsConnection: false, IsDirect: false } flow
                    && edges.GetValueOrDefault(flow.Owner) is { } edge && binding.RefreshedAt < edge.PeerBoot)
                {
                    await AnnounceAsync(edge, aor, binding).ConfigureAwait(false);
                }
            }
        }

        return true;

        bool IsDead(Binding binding) =>
            !binding.IsMoving && FlowId.From(binding.Flow) is { IsConnection: true } flow
            && flow.Boot < (flow.IsDirect ? (flow.Owner == _self.Name ? _self.Boot : 0) : edges.GetValueOrDefault(flow.Owner)?.PeerBoot);
    }

    private async Task AnnounceAsync(LinkSession edge, string aor, Binding binding)
    {
        while (edge.QueuedBytes > LinkBacklog) await Task.Delay(SipLoop.Resolution, _loop.Time).ConfigureAwait(false);
        uint secondsLeft = (uint)Math.Max((binding.ExpiresAt - _loop.UnixNow) / 1000, 1);
        var registered = new FlowRegistered { Flow = ByteString.CopyFrom(binding.Flow), User = aor, SecondsLeft = secondsLeft };
        _loop.Post(() => edge.Send(new Frame { FlowRegistered = registered }));
    }
}
