using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>The tables of closed loops. In each group of rows, a ratio compares with the first.</summary>
internal static class Speeds
{
    private static readonly Work UdpRegistrations = Work.Registrations(Transport.Udp);
    private static readonly Work[] Traffic = [UdpRegistrations, Work.Registrations(Transport.Tcp), Work.Calls(Transport.Udp), Work.Calls(Transport.Tcp)];

    public static Task BesideKamailioAsync(Plan plan) => CompareAsync("Registrations and calls on one core", plan, Stand.Sides, Traffic);

    public static Task InTurnsWithKamailioAsync(Plan plan) => Turns.CompareAsync("Registrations and calls, taking turns", plan, Stand.Sides, Traffic);

    public static Task OfStoresAsync(Plan plan) => Turns.CompareAsync(
        "Stores, taking turns", plan,
        [new("memory", _ => Stand.EdgeTierAsync()), new("SQLite", _ => Stand.EdgeTierAsync("sqlite")), new("Redis", _ => Stand.EdgeTierAsync("redis"))], UdpRegistrations);

    public static Task OnTwoCoresAsync(Plan plan) => CompareAsync(
        "A second core, shared with the generator", plan,
        [new("One core", _ => Stand.EdgeTierAsync()), new("Two cores", _ => Stand.EdgeTierAsync(cores: Cores.Two))], UdpRegistrations);

    /// <summary>Nothing here keeps state, so there is no memory to warm.</summary>
    public static Task OfFlowUpkeepAsync(Plan plan) => CompareAsync(
        "Keep-alives and handshakes", plan with { IsQuick = true }, Stand.Sides,
        new("STUN keep-alive", Transport.Udp, KeepAlive),
        new("CRLF keep-alive, TCP", Transport.Tcp, KeepAlive),
        new("TLS handshake", Transport.Tls, (phones, _) => new Ping(phones, phones.Connect()) { ThenCloses = true }));

    private static Ping KeepAlive(Generator phones, int number) => new(phones, phones.FlowOf(number));

    private static async Task CompareAsync(string title, Plan plan, Side[] sides, params Work[] works)
    {
        Table.Start(title, ["Work", "On", .. Speed.Columns, "Ratio"]);
        foreach (Work work in works)
        {
            double? first = null;
            foreach (Side side in sides.Where(side => plan.Wants($"{work.Name} {side.Name}")))
            {
                await using Stand stand = await side.StartAsync(work.Transport);
                await using Generator phones = stand.Phones(work.Transport);
                Speed speed = await Speed.MeasureAsync(stand, phones, plan, work);
                Table.Row([work.Name, side.Name, .. speed.Cells, $"{speed.Score.Rate / (first ??= speed.Score.Rate):N2}"]);
            }
        }
    }
}
