using EdgeTier.Operator.Resources;
using EdgeTier.Operator.Rollouts;
using k8s.Models;
using static EdgeTier.Tests.Operator.Support.Sample;

namespace EdgeTier.Tests.Operator.Rollouts;

public sealed class RolloutTests
{
    private static readonly ReplacementStatus AfterFirst = new("edge-1", "edge-1-old", 195);

    [Fact]
    public void The_highest_pod_goes_first_and_its_phones_are_counted()
    {
        RolloutStep step = Next([Pod("edge-0", "old"), Pod("edge-1", "old")], flows: [100, 100]);

        Assert.Equal(("edge-1", AfterFirst), (step.Replace?.Name(), step.Replacing));
    }

    [Fact]
    public void Nothing_goes_while_a_pod_drains_or_is_missing()
    {
        V1Pod draining = Pod("edge-1", "old");
        draining.Metadata.DeletionTimestamp = Now.UtcDateTime;

        Assert.Equal(new(AfterFirst, "Waiting for edge-1 to drain."), Next([Pod("edge-0", "old"), draining], [100, 100], AfterFirst));
        Assert.Equal(new(AfterFirst, "Waiting for there to be 2 pods."), Next([Pod("edge-0", "old")], [200], AfterFirst));
    }

    [Fact]
    public void A_pod_that_is_to_restart_in_place_counts_as_leaving_until_it_has_a_new_container()
    {
        V1Pod restarting = Pod("edge-1");
        restarting.Status.ContainerStatuses[0].ContainerID = "edge-1-old";
        restarting.SetAnnotation(Names.Stopping, "edge-1-old");
        Assert.Equal(new(AfterFirst, "Waiting for edge-1 to drain."), Next([Pod("edge-0", "old"), restarting], [100, 100], AfterFirst));

        restarting.Status.ContainerStatuses[0].ContainerID = "next";
        Assert.Contains("to return to edge-1", Next([Pod("edge-0", "old"), restarting], [100, 0], AfterFirst).Doing);
    }

    [Fact]
    public void A_new_pod_that_never_serves_stops_the_change() => Assert.Equal(
        new(AfterFirst, "Waiting for edge-1 to serve."), Next([Pod("edge-0", "old"), Pod("edge-1", ready: false)], [200, 0], AfterFirst, seconds: 86_400));

    [Theory]
    [InlineData(100, 94, 299, null)]
    [InlineData(100, 95, 0, "edge-0")]
    [InlineData(150, 50, 0, "edge-0")]
    [InlineData(100, 0, 300, "edge-0")]
    public void The_next_goes_when_phones_are_back_on_any_edge_or_the_limit_passes(int first, int second, int seconds, string? expected) =>
        Assert.Equal(expected, Next([Pod("edge-0", "old"), Pod("edge-1")], [first, second], AfterFirst, seconds).Replace?.Name());

    [Fact]
    public void A_fixed_spec_replaces_the_broken_pod_first_and_still_waits_for_its_phones()
    {
        RolloutStep step = Next([Pod("edge-0", "old"), Pod("edge-1", "broken", ready: false)], [100, 0], AfterFirst);

        Assert.Equal(("edge-1", 195L), (step.Replace?.Name(), step.Replacing!.Peers));
    }

    [Fact]
    public void An_operator_killed_before_the_deletion_goes_on_with_it() =>
        Assert.Equal("edge-1", Next([Pod("edge-0", "old"), Pod("edge-1", "old")], [10, 10], AfterFirst).Replace?.Name());

    [Theory]
    [InlineData(119, null)]
    [InlineData(120, "edge-1")]
    public void A_pod_that_is_starting_elsewhere_in_the_tier_delays_it_for_a_while(int seconds, string? expected)
    {
        var rollout = new Rollout(Set(2), [Pod("edge-0", "old"), Pod("edge-1", "old")], [Pod("main-registrar-0", ready: false)], null, TimeSpan.Zero);

        Assert.Equal(expected, rollout.Next(new Dictionary<string, PodReport>(), Now.AddSeconds(seconds)).Replace?.Name());
    }

    [Theory]
    [InlineData(false, 119, null)]
    [InlineData(false, 120, "edge-1")]
    [InlineData(true, 9, null)]
    [InlineData(true, 10, "edge-1")]
    public void Edges_that_are_unready_for_want_of_their_registrar_are_not_taken_for_broken(bool isBack, int seconds, string? expected)
    {
        V1Pod registrar = Pod("main-registrar-0", ready: isBack);
        registrar.SetLabel(Names.ComponentLabel, "registrar");
        var rollout = new Rollout(Set(2), [Pod("edge-0", "old", ready: false), Pod("edge-1", "old", ready: false)], [registrar], null, TimeSpan.Zero);

        Assert.Equal(expected, rollout.Next(new Dictionary<string, PodReport>(), Now.AddSeconds(seconds)).Replace?.Name());
    }

    [Fact]
    public void A_StatefulSet_that_has_not_caught_up_is_not_believed()
    {
        V1StatefulSet set = Set(1);
        set.Metadata.Generation++;

        Assert.Null(new Rollout(set, [Pod("edge-0", "old")], [], null, TimeSpan.Zero).Next(new Dictionary<string, PodReport>(), Now).Replace);
    }

    [Fact]
    public void It_ends_when_the_last_new_pod_serves() => Assert.Equal(new(null, null), Next([Pod("edge-0"), Pod("edge-1")], [0, 0], AfterFirst));

    private static RolloutStep Next(V1Pod[] pods, int[] flows, ReplacementStatus? replacing = null, int seconds = 0) =>
        new Rollout(Set(2), pods, [], replacing, TimeSpan.FromSeconds(300))
            .Next(pods.Zip(flows).ToDictionary(pair => pair.First.Name(), pair => new PodReport(1, pair.Second, 0)), Now.AddSeconds(seconds));
}
