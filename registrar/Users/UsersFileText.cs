using System.Text;

namespace EdgeTier.Registrar.Users;

/// <summary>Turns a users file into text with LF line ends, in the encoding that the file itself shows.</summary>
internal static class UsersFileText
{
    /// <summary>Stands for bytes that the encoding does not have. They matter only in a column that is used.</summary>
    public const char Undecodable = '\uFFFD';

    public static string Decode(ReadOnlySpan<byte> file)
    {
        Encoding encoding = file switch
        {
            [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] =>
                throw new UsersFileException(1, "this is a workbook or an archive, not CSV. Save it as \"CSV UTF-8\"."),
            [0xFF, 0xFE, 0, 0, ..] or [_, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, _, _, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [_, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, _, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };

        // DOS tools end a file with Ctrl-Z.
        return encoding.GetString(file).TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');
    }
}
