using EdgeTier.Operator.Reconciling;
using EdgeTier.Operator.Resources;
using k8s.Models;
using static EdgeTier.Tests.Operator.Support.Sample;

namespace EdgeTier.Tests.Operator.Reconciling;

public sealed class ObservationTests
{
    private static readonly Observation Serving = new(Sample.Edge("registrar: main"), Set(2), [Pod("edge-0"), Pod("edge-1")], new(), new(), new(null, null), []);

    [Fact]
    public void A_status_that_has_not_changed_keeps_its_times()
    {
        WorkloadStatus first = Serving.Status(null, Now);

        Assert.Equal(["Ready"], Holding(first));
        Assert.Equal(first.Conditions, Serving.Status(first, Now.AddHours(1)).Conditions);
    }

    [Fact]
    public void A_mistake_degrades_what_still_serves() =>
        Assert.Equal(["Ready", "Degraded"], Holding((Serving with { Mistakes = [Mistake.InSpec("Change it.")] }).Status(null, Now)));

    [Fact]
    public void A_crash_is_reported_with_the_last_line_of_the_log()
    {
        V1Pod crashing = Pod("edge-1", ready: false);
        crashing.Status.ContainerStatuses[0].State = new() { Waiting = new() { Reason = "CrashLoopBackOff" } };
        crashing.Status.ContainerStatuses[0].LastState = new() { Terminated = new() { ExitCode = 2, Message = "starting\nthe port is taken\n" } };

        WorkloadStatus status = (Serving with { Pods = [Pod("edge-0"), crashing] }).Status(null, Now);

        Assert.Equal("edge-1 exits with code 2: the port is taken", status.Conditions.Single(condition => condition.Type == "Degraded").Message);
    }

    [Theory]
    [InlineData(170, "Progressing")]
    [InlineData(190, "Progressing,Degraded")]
    public void A_pod_has_time_to_start(int seconds, string expected) => Assert.Equal(
        expected.Split(','), Holding((Serving with { Pods = [Pod("edge-0"), Pod("edge-1", ready: false)] }).Status(null, Now.AddSeconds(seconds))));

    [Theory]
    [InlineData(59, null, "Nothing needs attention.")]
    [InlineData(60, null, "kubectl delete pod edge-1 --namespace voice --force --grace-period 0")]
    [InlineData(60, "example.com/hold", "its finalizer example.com/hold")]
    public void A_pod_that_outstays_its_grace_period_is_reported_with_the_way_out(int seconds, string? finalizer, string expected)
    {
        V1Pod lost = Pod("edge-1", ready: false);
        lost.Metadata.DeletionTimestamp = Now.UtcDateTime;
        if (finalizer is not null) lost.AddFinalizer(finalizer);

        WorkloadStatus status = (Serving with { Pods = [Pod("edge-0"), lost] }).Status(null, Now.AddSeconds(seconds));

        Assert.Contains(expected, status.Conditions.Single(condition => condition.Type == "Degraded").Message);
    }

    private static IEnumerable<string> Holding(WorkloadStatus status) => status.Conditions.Where(condition => condition.Holds).Select(condition => condition.Type);
}
