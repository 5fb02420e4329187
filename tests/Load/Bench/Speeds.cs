using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>The tables of closed loops. In each group of rows, the last column compares the rate with that of the first.</summary>
internal static class Speeds
{
    private static readonly Work UdpRegistrations = new("Registration, UDP", Transport.Udp, Speed.OfRegistrationsAsync);

    private delegate Task<Speed> Measure(Stand stand, Generator phones, Plan plan);

    public static Task BesideKamailioAsync(Plan plan) => CompareAsync(
        "Registrations and calls on one core", plan, Stand.Sides,
        UdpRegistrations,
        new("Registration, TCP", Transport.Tcp, Speed.OfRegistrationsAsync),
        new("Call, UDP", Transport.Udp, Speed.OfCallsAsync),
        new("Call, TCP", Transport.Tcp, Speed.OfCallsAsync));

    public static Task OfStoresAsync(Plan plan) => CompareAsync(
        "Stores", plan, [("memory", _ => Stand.EdgeTierAsync()), ("SQLite", _ => Stand.EdgeTierAsync("sqlite")), ("Redis", _ => Stand.EdgeTierAsync("redis"))], UdpRegistrations);

    public static Task OnTwoCoresAsync(Plan plan) => CompareAsync(
        "A second core, shared with the generator", plan, [("One core", _ => Stand.EdgeTierAsync()), ("Two cores", _ => Stand.EdgeTierAsync(cores: Cores.Two))], UdpRegistrations);

    /// <summary>Nothing here keeps state, so there is no memory to warm.</summary>
    public static Task OfFlowUpkeepAsync(Plan plan) => CompareAsync(
        "Keep-alives and handshakes", plan with { IsQuick = true }, Stand.Sides,
        new("STUN keep-alive", Transport.Udp, KeepAlivesAsync),
        new("CRLF keep-alive, TCP", Transport.Tcp, KeepAlivesAsync),
        new("TLS handshake", Transport.Tls, (stand, phones, plan) => Speed.MeasureAsync(stand, phones, plan, _ => new Ping(phones, phones.Connect()) { ThenCloses = true })));

    private static Task<Speed> KeepAlivesAsync(Stand stand, Generator phones, Plan plan) =>
        Speed.MeasureAsync(stand, phones, plan, number => new Ping(phones, phones.FlowOf(number)));

    private static async Task CompareAsync(string title, Plan plan, (string Name, Func<Transport, Task<Stand>> StartAsync)[] sides, params Work[] works)
    {
        Table.Start(title, ["Work", "On", .. Speed.Columns, "Ratio"]);
        foreach (Work work in works)
        {
            double? first = null;
            foreach ((string side, Func<Transport, Task<Stand>> startAsync) in sides.Where(side => plan.Wants($"{work.Name} {side.Name}")))
            {
                await using Stand stand = await startAsync(work.Transport);
                await using Generator phones = stand.Phones(work.Transport);
                Speed speed = await work.MeasureAsync(stand, phones, plan);
                Table.Row([work.Name, side, .. speed.Cells, $"{speed.Score.Rate / (first ??= speed.Score.Rate):N2}"]);
            }
        }
    }

    private sealed record Work(string Name, Transport Transport, Measure MeasureAsync);
}
