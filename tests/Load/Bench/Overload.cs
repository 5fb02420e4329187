using EdgeTier.Sip.Transactions;
using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>New registrations at a multiple of the peak rate, whatever the answers, while calls that were set up before hang up.</summary>
internal static class Overload
{
    private const int Calls = 500;

    private static readonly int[] Multiples = [2, 5];

    public static async Task RunAsync(Plan plan)
    {
        await using Stand stand = await Stand.EdgeTierAsync();
        await using Generator phones = stand.Phones(Transport.Udp), talkers = stand.Phones(Transport.Udp);
        double peak = (await Speed.MeasureAsync(stand, phones, plan, Work.Registrations(Transport.Udp))).Score.Rate;
        TimeSpan length = 4 * plan.Sample;
        Table.Start(
            $"Overload, from a peak of {peak:N0} registrations a second over UDP",
            "Aim", "Offered a second", "Completed a second", "Of the peak", "p99, ms", "Not completed", "Tier's CPU", "Edge, MiB", "Registrar, MiB", "Calls", "Calls failed");
        foreach (int times in Multiples.Where(times => plan.Wants($"{times}")))
        {
            // The last users take no part in the storm.
            const int First = Plan.Users - Calls;
            await talkers.LoopAsync(Plan.Phones, user => new Registration(talkers, user), First, Plan.Users);
            talkers.TakeScore();
            Task talking = talkers.LoopAsync(Calls, number => new Caller(talkers, First + number, First + ((number + 1) % Calls))
            {
                Length = 2_000 + (int)(length.TotalMilliseconds * number / Calls * 0.9),
                Patience = SipTimers.Timeout,
            }, to: Calls);
            await Task.Delay(TimeSpan.FromSeconds(1.5));

            // These give up before their first retransmission, so that the rate offered is the rate stated.
            phones.TakeScore();
            double cpu = stand.CpuSeconds;
            await phones.PaceAsync(times * peak, length, number => new Registration(phones, number % First) { Patience = SipTimers.T1 });
            (Score storm, cpu) = (phones.TakeScore(), stand.CpuSeconds - cpu);
            (double edge, double registrar) = (Usage.Mebibytes(stand.Tier.Edges[0].Process.Id), Usage.Mebibytes(stand.Tier.Registrar.Process.Id));
            await talking;
            double completed = storm.Completed / length.TotalSeconds;
            Table.Row(
                $"{times} times", $"{(storm.Completed + storm.Failed) / length.TotalSeconds:N0}", $"{completed:N0}", $"{completed * 100 / peak:N0}%", $"{storm.Times.Percentile(99):N0}",
                Score.FailuresOf(storm), $"{cpu * 100 / storm.Seconds:N0}%", $"{edge:N0}", $"{registrar:N0}", $"{Calls}", Score.FailuresOf(talkers.TakeScore()));
        }
    }
}
