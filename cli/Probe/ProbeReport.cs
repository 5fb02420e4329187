using System.Text.Json;
using System.Text.Json.Serialization;
using EdgeTier.Cli.Logging;
using Spectre.Console;

namespace EdgeTier.Cli.Probe;

/// <summary>All that a probe found. The properties are the fields of its JSON.</summary>
internal sealed record ProbeReport(string User, IReadOnlyList<FlowReport> Flows)
{
    private const int PipedWidth = 120;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    public bool Ok => Flows.All(flow => flow.Ok);

    /// <summary>1 leaves phones reachable, and 3 does not. 2 is a bad option, as for every command.</summary>
    public int ExitCode() => Ok ? 0 : Flows.Any(flow => flow.Call.Outcome == Outcome.Passed) ? 1 : 3;

    public void PrintJson() => Console.WriteLine(JsonSerializer.Serialize(this, Json));

    public void PrintTable()
    {
        Table table = new Table().Border(TableBorder.Simple).AddColumns("Flow", "Check", "Result", "Time", "Detail");
        table.Columns[3].RightAligned();
        foreach (TableColumn column in table.Columns.SkipLast(1)) column.NoWrap();
        foreach (FlowReport flow in Flows)
        {
            if (table.Rows.Count > 0) table.AddEmptyRow();
            foreach ((string name, Check check) in flow.Checks().Where(step => step.Check.Outcome != Outcome.Skipped))
            {
                table.AddRow(
                    Plain(ReferenceEquals(check, flow.Register) ? flow.Address ?? flow.Proxy : ""),
                    Plain(name),
                    new Markup(check.Outcome == Outcome.Passed ? "[green]ok[/]" : "[red]FAILED[/]"),
                    Plain(check.Milliseconds is { } time ? $"{time} ms" : ""),
                    Plain(check.Detail));
            }
        }

        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Ansi = Console.IsOutputRedirected ? AnsiSupport.No : AnsiSupport.Detect, Enrichment = { UseDefaultEnrichers = false } });
        if (Console.IsOutputRedirected) console.Profile.Width = PipedWidth;
        console.Write(table);
        Console.WriteLine($"{Flows.Count(flow => flow.Ok)} of {Flows.Count} flows passed every check for {Printable.Of(User)}.");
    }

    /// <summary>Neither markup nor control characters in it have any effect.</summary>
    private static Text Plain(string text) => new(Printable.Of(text));
}
