namespace EdgeTier.Tests.Load;

/// <summary>Prints Markdown, a row at a time, so that a long run shows each figure as it comes.</summary>
internal static class Table
{
    public static void Start(string title, params string[] columns)
    {
        Console.WriteLine($"\n## {title}\n");
        Row(columns);
        Console.WriteLine($"|{string.Concat(columns.Select(_ => "---|"))}");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    public static double Percentile(this IEnumerable<double> values, double percent) =>
        values.Order().ToList() is { Count: > 0 } sorted ? sorted[(int)Math.Ceiling(sorted.Count * percent / 100) - 1] : double.NaN;
}
