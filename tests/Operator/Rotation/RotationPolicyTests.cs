using EdgeTier.Link.Keys;
using EdgeTier.Operator.Rotation;
using k8s.Models;
using static EdgeTier.Tests.Operator.Support.Sample;

namespace EdgeTier.Tests.Operator.Rotation;

public sealed class RotationPolicyTests
{
    private static readonly RotationPolicy Monthly = new(null, TimeSpan.FromDays(30), TimeSpan.FromDays(7));
    private readonly V1Secret _secret = new() { Metadata = new() };

    public RotationPolicyTests() => new KeyState(KeySet.Create(Now), null, new Dictionary<byte, DateTimeOffset>()).WriteTo(_secret);

    private IEnumerable<int> Ids => KeyState.Read(_secret).Keys.Ring.Keys.Select(key => (int)key.Id);

    [Fact]
    public void A_key_is_replaced_at_its_age_and_retired_after_the_retention()
    {
        Assert.Empty(Steps(Monthly, days: 29.9));
        Assert.Equal(["KeyPublished", "KeyActivated", "KeyRotated"], Steps(Monthly, days: 30));
        Assert.Empty(Steps(Monthly, days: 36.9));
        Assert.Equal(["KeyRetired"], Steps(Monthly, days: 37));
        Assert.Equal([2], Ids);
    }

    [Fact]
    public void Retention_counts_from_when_the_last_pod_stopped_signing()
    {
        Assert.Equal(["KeyPublished", "KeyActivated"], Steps(Monthly, days: 30).Take(2));
        Assert.Equal(["KeyRotated"], Steps(Monthly, days: 50));
        Assert.Equal(Now.AddDays(57), Monthly.RetirementOf(KeyState.Read(_secret)));
    }

    [Fact]
    public void Each_change_of_the_annotation_rotates_once_and_each_old_key_gets_its_full_time()
    {
        Assert.Equal(3, Steps(Monthly with { Request = "a" }, days: 1).Count());
        Assert.Empty(Steps(Monthly, days: 2));
        Assert.Empty(Steps(Monthly with { Request = "a" }, days: 2));
        Assert.Equal(3, Steps(Monthly with { Request = "b" }, days: 3).Count());

        Assert.Equal(["KeyRetired"], Steps(Monthly, days: 9));
        Assert.Equal([2, 3], Ids);
    }

    [Fact]
    public void A_full_ring_waits_rather_than_drop_a_key_early()
    {
        for (int request = 1; request < KeyRing.MaxKeys; request++) Assert.Equal(3, Steps(Monthly with { Request = $"{request}" }, days: 1).Count());

        Assert.Empty(Steps(Monthly with { Request = "one more" }, days: 2));
        Assert.Contains("KeyPublished", Steps(Monthly with { Request = "one more" }, days: 8).ToList());
    }

    [Fact]
    public void Certificates_are_renewed_before_they_expire_even_with_no_period()
    {
        Assert.Empty(Steps(Monthly with { Period = null }, days: 3000));
        Assert.Equal(3, Steps(Monthly with { Period = null }, days: 3300).Count());
        Assert.True(KeyState.Read(_secret).Keys.CertificatesExpire > Now.AddDays(6000));
    }

    [Fact]
    public void A_key_outlives_the_longest_registration() => Assert.Equal(
        TimeSpan.FromHours(2), RotationPolicy.Of(Sample.Registrar("maxExpiresSeconds: 7200, keys: {retentionSeconds: 60}")).Retention);

    // Each step starts from the Secret alone, as that of an operator which has just been killed would.
    private IEnumerable<string> Steps(RotationPolicy policy, double days)
    {
        while (policy.Next(KeyState.Read(_secret), Now.AddDays(days)) is { } step)
        {
            step.After.WriteTo(_secret);
            yield return step.Reason;
        }
    }
}
