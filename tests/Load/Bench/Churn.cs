using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>Crowds of phones connect, register, call each other and vanish, one crowd after another.</summary>
internal static class Churn
{
    private const int Crowd = 500;
    private const int Rate = 100;

    private static readonly Transport[] Transports = [Transport.Udp, Transport.Tcp, Transport.Tls];
    private static readonly TimeSpan Stage = TimeSpan.FromSeconds(Crowd / Rate);

    public static async Task RunAsync(Plan plan)
    {
        await using Stand stand = await Stand.EdgeTierAsync("sqlite");
        List<Score> scores = [];
        Table.Start("Churn", "When", "Edge, MiB", "Edge's files", "Registrar, MiB", "Registrar's files", "Flows", "Bindings", "Registrations and calls", "Failures");
        await ReportAsync("Just started");
        foreach (int minutes in plan.IsQuick ? [1, 2] : new[] { 1, 10 })
        {
            for (int crowd = 0; crowd < TimeSpan.FromMinutes(minutes) / (2 * Stage); crowd++)
            {
                int first = scores.Count * Crowd % Plan.Users;
                await using Generator phones = stand.Phones(Transports[crowd % Transports.Length], Crowd);
                await phones.PaceAsync(Rate, Stage, number => new Registration(phones, first + number) { Expires = 30, Patience = 20_000 });
                await phones.PaceAsync(Rate, Stage, number => new Caller(phones, first + number, first + (number / 2)) { Patience = 20_000 });
                scores.Add(phones.TakeScore());
            }

            // Until the last transaction and binding have ended, and the processes have noticed that they are idle.
            await Task.Delay(TimeSpan.FromSeconds(75));
            await ReportAsync($"After {minutes} min");
        }

        async Task ReportAsync(string when)
        {
            (Node edge, Node registrar) = (stand.Tier.Edges[0], stand.Tier.Registrar);
            Table.Row(
                when, $"{Usage.Mebibytes(edge.Process.Id):N0}", $"{Usage.OpenFiles(edge.Process.Id)}", $"{Usage.Mebibytes(registrar.Process.Id):N0}", $"{Usage.OpenFiles(registrar.Process.Id)}",
                $"{await edge.StatusAsync("flows")}", $"{await registrar.StatusAsync("bindings")}", $"{scores.Sum(score => score.Completed):N0}", Score.FailuresOf(scores));
        }
    }
}
