using CsvHelper;

namespace EdgeTier.Registrar.Users;

/// <summary>Reads the rows of a users file.</summary>
internal static class UsersFileReader
{
    public static Dictionary<(string Username, string Domain), User> Read(string text)
    {
        using var reader = new StringReader(text);
        UsersFileHeader header = UsersFileHeader.Find(reader);
        Dictionary<(string Username, string Domain), User> users = [];
        Dictionary<(string Username, string Domain), int> lines = [];
        foreach ((int line, string[] cells) in Rows(reader, header))
        {
            if (cells.All(string.IsNullOrWhiteSpace) || header.IsRepeatedBy(cells))
                continue;

            var row = new UsersFileRow(header, line, cells);
            User user = row.User();
            (string Username, string Domain) key = (row.Username(), row.Domain());
            if (!lines.TryAdd(key, line))
                throw new UsersFileException(line, $"this user is already on line {lines[key]}. Remove one of the two rows.");
            users.Add(key, user);
        }

        return users;
    }

    public static string[] Cells(CsvRow row)
    {
        string[] cells = new string[row.FieldCount];
        for (int i = 0; i < cells.Length; i++)
            cells[i] = row[i].ToString();
        return cells;
    }

    private static IEnumerable<(int Line, string[] Cells)> Rows(TextReader text, UsersFileHeader header)
    {
        using var csv = CsvReader.Create(text, new CsvReaderOptions
        {
            Separator = header.Separator,
            HasHeader = false,
            TrimWhitespace = true,
            TrackLineNumbers = true,
            OnMalformedRecord = record => throw new UsersFileException(
                header.Line + (int)record.LineNumber, "a quote is out of place. Put the whole value in quotes, and double each quote inside it."),
        });

        while (csv.Read())
            yield return (header.Line + (int)csv.LineNumber, Cells(csv.Current));
    }
}
