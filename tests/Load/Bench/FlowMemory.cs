using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>How much an edge grows between few and many idle, registered connections. Nothing forces a collection.</summary>
internal static class FlowMemory
{
    private const int Few = 1_000;
    private const int AtOnce = 20;

    public static async Task RunAsync(Plan plan)
    {
        int many = plan.IsQuick ? 5_000 : 15_000;
        Table.Start("Edge memory for each idle flow", "Transport", "On", $"MiB at {Few:N0}", $"MiB at {many:N0}", "KiB for each", "Failures", "Ratio");
        foreach (Transport transport in new[] { Transport.Tcp, Transport.Tls })
        {
            double? first = null;
            foreach ((string side, Func<Transport, Task<Stand>> startAsync) in Stand.Sides.Where(side => plan.Wants($"{transport} {side.Name}")))
            {
                await using Stand stand = await startAsync(transport);
                await using Generator phones = stand.Phones(transport, many);
                double before = await GrowAsync(stand, phones, 0, Few), after = await GrowAsync(stand, phones, Few, many), each = (after - before) / (many - Few);
                Table.Row(
                    transport.Name.ToUpperInvariant(), side, $"{before / 1024:N0}", $"{after / 1024:N0}", $"{each:N1}", Score.FailuresOf(phones.TakeScore()), $"{each / (first ??= each):N2}");
            }
        }
    }

    private static async Task<double> GrowAsync(Stand stand, Generator phones, int from, int to)
    {
        await phones.LoopAsync(AtOnce, user => new Registration(phones, user) { Patience = 30_000 }, from, to);

        // Kamailio keeps a finished transaction for five seconds.
        await Task.Delay(TimeSpan.FromSeconds(6));
        return Usage.Kibibytes(stand.EdgeProcesses);
    }
}
