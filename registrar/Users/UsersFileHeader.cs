using System.Text.RegularExpressions;
using CsvHelper;

namespace EdgeTier.Registrar.Users;

/// <summary>The header row of a users file: its line, its separator, and the index of each column, or -1.</summary>
internal sealed partial record UsersFileHeader(int Line, char Separator, int Width, int Username, int Password, int Ha1, int Domain)
{
    private const int Version = 1;
    private const int MaxLine = 100;
    private static readonly char[] Separators = [',', ';', '\t', '|'];

    /// <summary>Reads past titles, a <c>sep=</c> line and the format marker, to the end of the header.</summary>
    public static UsersFileHeader Find(TextReader text)
    {
        char[] separators = Separators;
        int likeliest = 1;
        for (int line = 1; line <= MaxLine && text.ReadLine() is { } row; line++)
        {
            if (FormatMarker().Match(row) is { Success: true } marker && marker.Groups[1].Value != $"{Version}")
                throw new UsersFileException(line, $"the file has format {marker.Groups[1].Value}, and this EdgeTier reads format {Version}. Run a newer EdgeTier.");
            if (SeparatorLine().Match(row) is { Success: true } hint)
                separators = [hint.Groups[1].Value[0], .. Separators];

            foreach (char separator in separators)
            {
                string[] names = Names(row, separator);
                if (!names.Contains("username"))
                    continue;
                if (names.Contains("password") || names.Contains("ha1"))
                    return new(line, separator, names.Length, Column("username"), Column("password"), Column("ha1"), Column("domain"));
                likeliest = line;

                int Column(string name) => Array.IndexOf(names, name) == Array.LastIndexOf(names, name)
                    ? Array.IndexOf(names, name)
                    : throw new UsersFileException(line, $"two columns are named {name}. Remove or rename one.");
            }
        }

        throw new UsersFileException(likeliest, "no header names the columns. Start the file with username,password or username,ha1.");
    }

    /// <summary>Whether a row is the header again, as in two files joined. It must not become a login.</summary>
    public bool IsRepeatedBy(string[] cells) =>
        Name(cells.ElementAtOrDefault(Username)) == "username" && cells.Any(cell => Name(cell) is "password" or "ha1");

    private static string[] Names(string row, char separator)
    {
        using var csv = CsvReader.FromText(row, new CsvReaderOptions { Separator = separator, HasHeader = false, TrimWhitespace = true });
        return csv.Read() ? Array.ConvertAll(UsersFileReader.Cells(csv.Current), Name) : [];
    }

    // "User Name", "user_name" and "#username" all name the same column.
    private static string Name(string? cell) => string.Concat((cell ?? "").Where(char.IsLetterOrDigit)).ToLowerInvariant();

    [GeneratedRegex("""^[\s"#]*edgetier-users\s+v?([0-9]{1,9})""", RegexOptions.IgnoreCase)]
    private static partial Regex FormatMarker();

    [GeneratedRegex("""^"?sep=([\t!#-/:-@^|~])""", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();
}
