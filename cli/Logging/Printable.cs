using System.Globalization;
using System.Text;

namespace EdgeTier.Cli.Logging;

internal static class Printable
{
    /// <summary>Escapes whatever could start a line, move the cursor or reverse the text of a terminal.</summary>
    public static string Of(string text)
    {
        if (!text.Any(IsUnsafe)) return text;
        var escaped = new StringBuilder();
        foreach (char c in text)
        {
            if (IsUnsafe(c)) escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
            else escaped.Append(c);
        }

        return escaped.ToString();
    }

    private static bool IsUnsafe(char c) =>
        char.GetUnicodeCategory(c) is UnicodeCategory.Control or UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator;
}
