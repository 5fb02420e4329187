using System.CommandLine;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.LocalTier;
using EdgeTier.Cli.Options;
using Spectre.Console;

namespace EdgeTier.Cli.Commands;

internal static class UpCommand
{
    private static readonly Setting<int> Port = new("--port", "PORT", "The first edge's SIP port. The second's is two higher.", Values.Number(1, 65_533), "5060");

    public static Command Create()
    {
        Command command = Setting.CommandWith("up", "Run two edges and a registrar on this machine, until Ctrl-C.", Port);
        command.SetAction((line, _) => RunAsync(Port.Get(line)));
        return command;
    }

    private static async Task<int> RunAsync(int port)
    {
        // A softphone that is already running often has 5060.
        if (!Tier.IsFree(port) || !Tier.IsFree(port + 2)) throw Port.Error($"{port}", $"the edges need ports {port} and {port + 2}, and one is not free; choose another");

        using var stop = new StopSignal();
        await using var tier = new Tier(port, port + 2);
        if (!await tier.StartAsync(stop.Token)) return 0;

        Describe(tier);
        tier.ShowLogs();
        while (tier.Processes.Where(process => !process.Exited.IsCompleted).ToList() is [_, ..] running)
        {
            await Task.WhenAny([stop.Received, .. running.Select(process => process.Exited)]);
            if (stop.Received.IsCompleted) return 0;
            foreach (TierProcess ended in running.Where(process => process.Exited.IsCompleted)) Console.WriteLine($"{ended.Name} has ended.");
        }

        return 1;
    }

    private static void Describe(Tier tier)
    {
        Console.WriteLine("The tier is up, on loopback only. Type this into a softphone:\n");
        Console.WriteLine($"  Domain            {Tier.Domain}");
        foreach (string user in Tier.Users) Console.WriteLine($"  User, password    {user}, {Tier.PasswordOf(user)}");
        foreach (TierProcess edge in tier.Edges) Console.WriteLine($"  Outbound proxy    sip:127.0.0.1:{edge.SipPort};transport=tcp;lr   (or transport=udp)");
        Console.WriteLine($"\nGive a phone both proxies if it takes two. Then call sip:{Tier.Users[1]}@{Tier.Domain}, and kill an edge.\n");

        Table table = new Table().Border(TableBorder.None).AddColumns("  Process", "PID", "Metrics");
        foreach (TierProcess process in tier.Processes) table.AddRow($"  {process.Name}", $"{process.Id}", $"{process.Admin}metrics");
        AnsiConsole.Write(table);
        Console.WriteLine("\nTo look inside, from another terminal:\n");
        Console.WriteLine($"  export EDGETIER_KEYS='{tier.Keys}' EDGETIER_REGISTRAR=grpc://127.0.0.1:{tier.LinkPort}");
        Console.WriteLine($"  edgetier status; edgetier explain {Tier.Users[1]}; edgetier trace {Tier.Users[1]}");
        Console.WriteLine($"\nKeys and users.csv are in {tier.Directory} until Ctrl-C stops the tier.");
    }
}
