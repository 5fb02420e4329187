using System.CommandLine;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.LocalTier;
using EdgeTier.Cli.Logging;

namespace EdgeTier.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create()
    {
        var command = new Command("demo", "Start a tier, register, call, kill an edge, call again, and report.");
        command.SetAction((_, _) => RunAsync());
        return command;
    }

    private static async Task<int> RunAsync()
    {
        using var stop = new StopSignal();
        await using var tier = new Tier(Tier.FreePort(), Tier.FreePort());
        try
        {
            if (!await tier.StartAsync(stop.Token)) return 1;
            await using var demo = new Demo(tier, stop.Token);
            await demo.RunAsync();
            return 0;
        }
        catch (Exception fault) when (fault is DemoException or OperationCanceledException)
        {
            await Console.Error.WriteLineAsync($"The demo failed: {Printable.Of(fault.Message)}");
            tier.ShowLogs();
            return 1;
        }
    }
}
