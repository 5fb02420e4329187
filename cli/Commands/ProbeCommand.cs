using System.CommandLine;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Options;
using EdgeTier.Cli.Probe;

namespace EdgeTier.Cli.Commands;

internal static class ProbeCommand
{
    private const int Interrupted = 130;

    private static readonly Switch NeverInvite = new("--never-invite", "Prove delivery with OPTIONS, which rings nothing and makes no call record.");
    private static readonly Switch Json = new("--json", "Print JSON instead of a table.");

    public static Command Create()
    {
        Command command = Setting.CommandWith(
            "probe", "Check any RFC 5626 deployment from outside. Exits 0 if all is well, 1 if some flow works, 3 if none does.", [.. VantageSettings.All, NeverInvite, Json]);
        command.SetAction((line, _) => RunAsync(line));
        return command;
    }

    private static async Task<int> RunAsync(ParseResult line)
    {
        bool json = Json.IsOn(line);
        using Vantage vantage = VantageSettings.Read(line);
        using var stop = new StopSignal();
        try
        {
            ProbeReport report = await new Prober(vantage, NeverInvite.IsOn(line), stop.Token).RunAsync();
            if (json) report.PrintJson();
            else report.PrintTable();
            return report.ExitCode();
        }
        catch (OperationCanceledException) when (stop.Token.IsCancellationRequested)
        {
            return Interrupted;
        }
    }
}
