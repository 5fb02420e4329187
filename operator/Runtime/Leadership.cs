using k8s;
using k8s.LeaderElection;
using k8s.LeaderElection.ResourceLock;
using Microsoft.Extensions.Logging;
using Prometheus;

namespace EdgeTier.Operator.Runtime;

/// <summary>Lets one operator work at a time, by a Lease.</summary>
internal sealed partial class Leadership(IKubernetes client, string space, string lease, ILogger log)
{
    private static readonly Gauge Leading = Metrics.CreateGauge("edgetier_operator_leader", "1 on the operator that holds the lease, else 0.");

    // The same after a container restarts, so that it need not wait for its own lease to run out.
    private readonly string _identity = $"{System.Net.Dns.GetHostName()}_{Environment.ProcessId}";

    /// <summary>Runs the work whenever this process leads, until it is stopped.</summary>
    public async Task RunAsync(Func<CancellationToken, Task> work, CancellationToken stopping)
    {
        var leaseLock = new LeaseLock(client, space, lease, _identity);
        while (!stopping.IsCancellationRequested)
        {
            using var term = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            using var elector = new LeaderElector(new LeaderElectionConfig(leaseLock)
            {
                LeaseDuration = TimeSpan.FromSeconds(15),
                RenewDeadline = TimeSpan.FromSeconds(10),
                RetryPeriod = TimeSpan.FromSeconds(2),
            });
            Task working = Task.CompletedTask;
            elector.OnError += fault => Failed(lease, fault.Message);
            elector.OnNewLeader += leader => Elected(leader is "" ? "nobody" : leader, _identity);
            elector.OnStartedLeading += () =>
            {
                Leading.Set(1);
                working = Task.Run(() => work(term.Token), term.Token);
            };
            try
            {
                await elector.RunUntilLeadershipLostAsync(stopping);
            }
            catch (Exception fault)
            {
                if (!stopping.IsCancellationRequested) Failed(lease, fault.Message);
                await Task.Delay(TimeSpan.FromSeconds(2), stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            await term.CancelAsync();
            await working.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            Leading.Set(0);
        }

        await ReleaseAsync(leaseLock);
    }

    // The library keeps the lease on shutdown, which would leave every upgrade without an operator until it ran out.
    private async Task ReleaseAsync(LeaseLock leaseLock)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(3));
        try
        {
            LeaderElectionRecord record = await leaseLock.GetAsync(limit.Token);
            if (record.HolderIdentity != _identity) return;
            record.HolderIdentity = "";
            await leaseLock.UpdateAsync(record, limit.Token);
        }
        catch (Exception fault) when (fault is k8s.Autorest.HttpOperationException or HttpRequestException or OperationCanceledException)
        {
            Failed(lease, fault.Message);
        }
    }

    [LoggerMessage(LogLevel.Information, "The leader is {Leader}; this is {Identity}")]
    private partial void Elected(string leader, string identity);

    [LoggerMessage(LogLevel.Warning, "The lease {Lease} cannot be read or written: {Reason}")]
    private partial void Failed(string lease, string reason);
}
