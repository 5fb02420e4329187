using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeTier.Registrar.Users;

/// <summary>Checks the cells of one row. No error quotes a cell: in a shifted row, any of them may be the password.</summary>
internal readonly partial struct UsersFileRow(UsersFileHeader header, int line, string[] cells)
{
    public const int MaxLength = 256;

    public string Username()
    {
        string username = Cell(header.Username, "username");
        if (username.Length == 0)
            throw Error("the username is empty. Fill it in, or remove the row.");
        if (username.Contains('@'))
            throw Error("the username holds an @. Put the part after it in a column named domain.");
        if (FormattedNumber().IsMatch(username))
            throw Error("a spreadsheet formatted the username as a number, like 1,001 or 1001.0. Format the column as text, and type it again.");
        if (username.Any(c => char.IsWhiteSpace(c) || c == '"') || username.StartsWith('\''))
            throw Error("the username holds a space or a quote. Remove it.");
        return username;
    }

    public string Domain()
    {
        string domain = Cell(header.Domain, "domain").ToLowerInvariant();
        return domain.Length == 0 || Host().IsMatch(domain)
            ? domain
            : throw Error("the domain is not a host name. Write it like example.com, or leave it empty for every domain.");
    }

    public User User()
    {
        if (cells.Skip(header.Width).Any(cell => !string.IsNullOrWhiteSpace(cell)))
            throw Error("the row has more values than the header has columns. Put a value that holds the separator in quotes.");

        string password = Cell(header.Password, "password", exact: true);
        string ha1 = Cell(header.Ha1, "ha1");
        return (password.Length, ha1.Length) switch
        {
            (0, 0) => throw Error("the row has no password or ha1. Fill one in, use the header's separator, or remove the row."),
            (_, 0) => new User(password, null),
            (0, 32) when ha1.All(char.IsAsciiHexDigit) => new User(null, ha1.ToLowerInvariant()),
            (0, _) => throw Error("the ha1 is not 32 hex digits. Give the MD5 of username:domain:password."),
            _ => throw Error("the row has both a password and an ha1. Keep one."),
        };
    }

    private string Cell(int index, string column, bool exact = false)
    {
        string value = index >= 0 && index < cells.Length ? cells[index] : "";
        if (!exact || string.IsNullOrWhiteSpace(value))
            value = value.Trim();

        if (value.Length > MaxLength)
            throw Error($"the {column} is longer than {MaxLength} characters. Shorten it.");
        if (value.Contains(UsersFileText.Undecodable))
            throw Error($"the {column} is not UTF-8, and the file does not say which code page it uses. Save it as \"CSV UTF-8\".");
        if (Mangled().IsMatch(value))
            throw Error($"a spreadsheet turned the {column} into something like 1.23E+11 or #NAME?. Format the column as text, and type it again.");
        foreach (char c in value)
        {
            if (char.IsControl(c) || char.GetUnicodeCategory(c) == UnicodeCategory.Format || (char.IsWhiteSpace(c) && c != ' '))
                throw Error($"the {column} holds the invisible character U+{(int)c:X4}. Type the value again.");
        }

        return value;
    }

    private UsersFileException Error(string problem) => new(line, problem);

    [GeneratedRegex("""^(-?[0-9]([.,][0-9]+)?[Ee]\+[0-9]{2,3}|#(NAME\?|VALUE!|REF!|NUM!|DIV/0!|N/A|ERROR!)|=".*")$""")]
    private static partial Regex Mangled();

    [GeneratedRegex("^([0-9]+[.,]00?|[0-9]{1,3}([,'][0-9]{3})+([.][0-9]+)?)$")]
    private static partial Regex FormattedNumber();

    [GeneratedRegex(@"^([a-z0-9_-]+(\.[a-z0-9_-]+)*|\[[0-9a-f:.]+\])$")]
    private static partial Regex Host();
}
