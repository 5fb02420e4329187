using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Registrar.Reachability;

/// <summary>Keeps the edges told whether this replica has its store, since readiness does not end a link that is up.</summary>
internal sealed class StoreWatch(SipLoop loop, IBindingStore store, EdgeLinks edges) : Timed
{
    private const int Interval = 200;

    public void Start() => OnDue();

    protected override void OnDue()
    {
        edges.AnnounceStore(isDown: !store.IsAvailable);
        loop.Schedule(this, Interval);
    }
}
