using System.Collections.Immutable;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Bindings;

/// <summary>The proxy's view of the store: where a user can be reached, and which of those ways have ended.</summary>
internal sealed class LocationService(SipLoop loop, IBindingStore store, IServerLocator locator, StoreCalls calls, RegistrarOptions options)
{
    /// <summary>How long a device that a draining edge sent away is expected back.</summary>
    public const int MovingTime = 30_000;

    /// <summary>Most recently refreshed first.</summary>
    public async ValueTask<List<Target>> FindAsync(string aor)
    {
        ImmutableArray<Binding> bindings = await store.ReadAsync(aor).ConfigureAwait(false);
        List<Target> targets = new(bindings.Length);

        // Bindings are stored oldest first, which settles those of one millisecond.
        for (int i = bindings.Length - 1; i >= 0; i--)
        {
            Binding binding = bindings[i];
            if (!binding.Traits.HasFlag(BindingTraits.TrustedPath))
            {
                targets.Add(Target.Of(aor, binding, null));
                continue;
            }

            foreach (PeerAddress edge in await FirstHop(binding).LocateAsync(locator).ConfigureAwait(false))
            {
                if (MayFollowPathTo(edge.Endpoint)) targets.Add(Target.Of(aor, binding, edge));
            }
        }

        return targets;
    }

    /// <summary>With no targets if the store is down.</summary>
    public void Find(string aor, Action<List<Target>> then) => Find(aor, then, () => then([]));

    /// <summary>For one who must tell a store that is down from a user who has no bindings.</summary>
    public void Find(string aor, Action<List<Target>> then, Action failed) => calls.OrElse(FindAsync(aor), then, failed);

    /// <summary>RFC 5626 §7: a flow has closed. What was registered since, even over the same UDP addresses, is left alone.</summary>
    public void Retire(IEnumerable<string> users, FlowId flow, bool moving, long closedAt)
    {
        // The time is the edge's, whose clock may be ahead.
        long until = Math.Min(closedAt, loop.UnixNow);
        foreach (string aor in users) Retire(aor, binding => binding.Flow.AsSpan().SequenceEqual(flow.Bytes) && (flow.IsConnection || binding.RefreshedAt <= until), moving);
    }

    /// <summary>One binding has proved dead. If it has been refreshed since it was read, the proof is about something else.</summary>
    public void Retire(string aor, Binding dead, bool moving) => Retire(
        aor,
        binding => binding.RefreshedAt == dead.RefreshedAt && binding.Flow.AsSpan().SequenceEqual(dead.Flow) && binding.Path.AsSpan().SequenceEqual(dead.Path),
        moving);

    private static PeerUri FirstHop(Binding binding)
    {
        ReadOnlySpan<byte> path = binding.Path;
        return PeerUri.Of(new NameAddress(path[..path.LengthBefore(',')]).Uri);
    }

    /// <summary>A trusted server that adds no Path of its own passes on whatever the phone wrote there.</summary>
    private bool MayFollowPathTo(Endpoint hop) => Origins.Lists(options.TrustedEdges, hop) || Origins.Lists(options.TrustedPeers, hop) || PublicAddresses.Include(hop);

    private void Retire(string aor, Predicate<Binding> matches, bool moving)
    {
        long until = loop.UnixNow + MovingTime;
        calls.OrElse(store.UpdateAsync(aor, Change), _ => { }, () => { });

        ImmutableArray<Binding> Change(ImmutableArray<Binding> bindings)
        {
            for (int i = bindings.Length - 1; i >= 0; i--)
            {
                Binding binding = bindings[i];
                if (binding.IsMoving || !matches(binding)) continue;
                bindings = moving
                    ? bindings.SetItem(i, binding with { Traits = binding.Traits | BindingTraits.Moving, ExpiresAt = Math.Min(binding.ExpiresAt, until) })
                    : bindings.RemoveAt(i);
            }

            return bindings;
        }
    }
}
