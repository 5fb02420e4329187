using EdgeTier.Link.Keys;
using EdgeTier.Operator.Rendering;
using EdgeTier.Operator.Resources;
using k8s.Models;

namespace EdgeTier.Operator.Rotation;

/// <summary>When keys change.</summary>
/// <param name="Request">The resource's rotate-keys annotation.</param>
/// <param name="Period">The age at which a key is replaced; null for never.</param>
/// <param name="Retention">How long a replaced key still verifies.</param>
internal sealed record RotationPolicy(string? Request, TimeSpan? Period, TimeSpan Retention)
{
    private static readonly TimeSpan RenewBefore = TimeSpan.FromDays(365);

    public static RotationPolicy Of(Workload workload) => new(
        workload.Owner.GetAnnotation(Names.RotateKeys),
        workload.Spec.Keys.RotationDays == 0 ? null : TimeSpan.FromDays(workload.Spec.Keys.RotationDays),
        TimeSpan.FromSeconds(Math.Max(workload.Spec.Keys.RetentionSeconds, (workload.Spec as RegistrarSpec)?.MaxExpiresSeconds ?? 0)));

    /// <summary>The step that is due, to be taken once every pod has loaded the present keys.</summary>
    public RotationStep? Next(KeyState state, DateTimeOffset now)
    {
        KeySet keys = state.Keys;
        if (keys.Pending is { } pending)
            return new(state with { Keys = keys.Activate() }, "KeyActivated", $"Every pod accepts {pending}, so it signs from now on.");
        if (state.Fading.Any())
        {
            Dictionary<byte, DateTimeOffset> superseded = new([.. state.Superseded, .. state.Fading.Select(key => KeyValuePair.Create(key.Id, now))]);
            return new(state with { Superseded = superseded }, "KeyRotated", $"Every pod signs with {keys.Ring.Active}. The key before it is kept until {now + Retention:u}.");
        }

        if (now >= RetirementOf(state))
        {
            TierKey oldest = keys.Ring.Keys[0];
            Dictionary<byte, DateTimeOffset> superseded = state.Superseded.Where(key => key.Key != oldest.Id).ToDictionary();
            return new(state with { Keys = keys.Retire(), Superseded = superseded }, "KeyRetired", $"Tokens of {oldest} are refused from now on.");
        }

        if (!WantsNewKey(state, now) || keys.Ring.Keys.Count == KeyRing.MaxKeys) return null;
        KeySet published = keys.Publish(now);
        return new(state with { Keys = published, Request = Request ?? state.Request }, "KeyPublished", $"Published {published.Pending} for verifying.");
    }

    public bool WantsNewKey(KeyState state, DateTimeOffset now) =>
        (Request is not null && Request != state.Request)
        || now >= state.Keys.Ring.Active.Created + Period
        || now >= state.Keys.CertificatesExpire - RenewBefore;

    /// <summary>When the oldest key may go, if that is settled.</summary>
    public DateTimeOffset? RetirementOf(KeyState state) =>
        state.Keys.Ring.Keys[0].Id is var oldest && oldest != state.Keys.Ring.Active.Id && state.Superseded.TryGetValue(oldest, out DateTimeOffset since)
            ? since + Retention
            : null;
}
