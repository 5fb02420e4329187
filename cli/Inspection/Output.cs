using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;

namespace EdgeTier.Cli.Inspection;

/// <summary>All that the commands print passes through here, and is escaped, since much of it was written by phones.</summary>
internal static class Output
{
    public static readonly Switch Json = new("--json", "Print JSON, for scripts.");

    private static readonly JsonFormatter Formatter = new(JsonFormatter.Settings.Default.WithFormatDefaultValues(true));

    public static void Line(string text = "") => Console.WriteLine(Printable.Of(text));

    /// <summary>On one line. The escapes of <see cref="Printable"/> are JSON's own.</summary>
    public static string JsonOf(IMessage message) => Printable.Of(Formatter.Format(message));

    public static void JsonList(IEnumerable<IMessage> messages) => Console.WriteLine($"[{string.Join(",\n ", messages.Select(JsonOf))}]");

    /// <summary>A row is never wrapped or cut, so that grep and awk work on it.</summary>
    public static void Table(string[] heading, IEnumerable<string[]> rows, string indent = "")
    {
        List<string[]> all = [heading, .. rows.Select(row => Array.ConvertAll(row, cell => cell.Length == 0 ? "-" : Printable.Of(cell)))];
        int[] widths = [.. heading.Select((_, column) => all.Max(row => row[column].Length))];
        foreach (string[] row in all) Console.WriteLine(indent + string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
    }

    public static string Ago(Timestamp? time) => time is null ? "" : $"{Span(DateTime.UtcNow - time.ToDateTime())} ago";

    public static string In(Timestamp time) => $"in {Span(time.ToDateTime() - DateTime.UtcNow)}";

    private static string Span(TimeSpan span) => (long)Math.Max(span.TotalSeconds, 0) switch
    {
        < 120 and var seconds => $"{seconds}s",
        < 7_200 and var seconds => $"{seconds / 60}m",
        < 172_800 and var seconds => $"{seconds / 3_600}h",
        var seconds => $"{seconds / 86_400}d",
    };
}
