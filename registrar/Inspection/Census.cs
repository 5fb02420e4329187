using System.Collections.Immutable;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Inspection;

/// <summary>How many registered devices have no live flow, one, or more: those with one are a failure away from unreachable.</summary>
public sealed record Census(long WithNone, long WithOne, long WithMore)
{
    /// <summary>Reads the whole store, so call it off the loop, and seldom.</summary>
    public static async Task<Census> TakeAsync(IBindingStore store, Liveness liveness, CancellationToken cancellation)
    {
        long[] counts = new long[3];
        Dictionary<uint, int> devices = [];
        await foreach ((_, ImmutableArray<Binding> bindings) in store.ScanAsync(cancellation).ConfigureAwait(false))
        {
            devices.Clear();
            foreach (Binding binding in bindings)
            {
                uint device = Devices.Number(binding.Instance, binding.Instance is null ? new NameAddress(binding.Contact).Uri : default);
                devices[device] = devices.GetValueOrDefault(device) + (liveness.IsLive(binding) ? 1 : 0);
            }

            foreach (int live in devices.Values) counts[Math.Min(live, 2)]++;
        }

        return new Census(counts[0], counts[1], counts[2]);
    }
}
