using System.Globalization;

namespace EdgeTier.Tests.Load.Bench;

/// <summary>What processes have used, from /proc.</summary>
internal static class Usage
{
    /// <summary>In user and kernel mode together, over the threads that still run and those that have ended.</summary>
    public static double CpuSeconds(params IEnumerable<int> processes) => processes.Select(Stat).Sum(stat => Number(stat[11]) + Number(stat[12])) / 100;

    /// <summary>Resident memory, with a shared page divided among those who share it (PSS).</summary>
    public static double Kibibytes(params IEnumerable<int> processes) => processes.Sum(process => Rollup(process, "Pss:"));

    /// <summary>Resident memory, with shared pages counted in full (RSS), as for a pod alone on its node.</summary>
    public static double Mebibytes(int process) => Rollup(process, "Rss:") / 1024;

    public static int OpenFiles(int process) => Directory.GetFileSystemEntries($"/proc/{process}/fd").Length;

    public static int[] WithChildren(int process) =>
        [process, .. File.ReadAllText($"/proc/{process}/task/{process}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(id => (int)Number(id))];

    private static string[] Stat(int process) => File.ReadAllText($"/proc/{process}/stat").Split(") ")[^1].Split(' ');

    private static double Rollup(int process, string field) =>
        Number(File.ReadLines($"/proc/{process}/smaps_rollup").First(line => line.StartsWith(field, StringComparison.Ordinal))[field.Length..^2]);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
