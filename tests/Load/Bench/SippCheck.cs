using System.Diagnostics;
using EdgeTier.Tests.Load.Generation;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>Registrations over UDP again, with a generator that shares no code with the product.</summary>
internal static class SippCheck
{
    public static async Task RunAsync(Plan plan)
    {
        Table.Start("Registrations over UDP, from SIPp", "On", "A second", "All succeeded", "CPU for each, µs", "Tier's CPU");
        foreach ((string side, Func<Transport, Task<Stand>> startAsync) in Stand.Sides.Where(side => plan.Wants(side.Name)))
        {
            await using Stand stand = await startAsync(Transport.Udp);
            await File.WriteAllLinesAsync(
                stand.Tier.PathOf("sipp.csv"),
                ["SEQUENTIAL", .. Enumerable.Range(0, Plan.Users).Select(Templates.NameOf).Select(user => $"{user};[authentication username={user} password={Tier.PasswordOf(user)}]")]);
            int count = (plan.IsQuick ? 2 : 5) * Plan.Users;
            await RegisterAsync(stand, count);

            (double cpu, var clock) = (stand.CpuSeconds, Stopwatch.StartNew());
            bool succeeded = await RegisterAsync(stand, count);
            (cpu, double seconds) = (stand.CpuSeconds - cpu, clock.Elapsed.TotalSeconds);
            Table.Row(side, $"{count / seconds:N0}", succeeded ? "yes" : "no", $"{cpu * 1e6 / count:N1}", $"{cpu * 100 / seconds:N0}%");
        }
    }

    private static async Task<bool> RegisterAsync(Stand stand, int count) => await stand.Tier.Run(
        "sipp", $"127.0.0.1:{stand.Port(Transport.Udp)}", "-sf", Path.Join(Paths.Repository, "tests", "Load", "Bench", "register.xml"), "-inf", "sipp.csv",
        "-i", "127.0.0.1", "-p", "5099", "-l", $"{Plan.Phones}", "-r", "100000", "-m", $"{count}", "-buff_size", "4194304", "-timeout", "80", "-timeout_error", "-nostdin").ExitCodeAsync() == 0;
}
