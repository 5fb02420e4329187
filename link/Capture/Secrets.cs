using System.Text;
using System.Text.RegularExpressions;

namespace EdgeTier.Link.Capture;

/// <summary>Keeps what could be used to guess a password, or to decrypt media, out of captures.</summary>
public static partial class Secrets
{
    /// <summary>
    /// A copy with each secret overwritten by as many x, so that Content-Length still holds. It searches the text and not
    /// the headers, because a message that does not parse is the very one that somebody captures.
    /// </summary>
    public static byte[] Mask(ReadOnlySpan<byte> message)
    {
        byte[] masked = message.ToArray();
        foreach (Match match in Secret().Matches(Encoding.Latin1.GetString(message)))
        {
            Group value = match.Groups["value"];
            masked.AsSpan(value.Index, value.Length).Fill((byte)'x');
        }

        return masked;
    }

    // Digest responses (RFC 3261 §22.4), TURN passwords, Basic and Bearer credentials (RFC 8898), and SDES keys (RFC 4568 §6.1).
    [GeneratedRegex(
        """
        (?:response|rspauth) \s* = \s* ["']? (?<value>[a-z0-9]{8,})
        | "credential" \s* : \s* " (?<value>[^"\s]+)
        | authorization \s* : \s* (?:basic|bearer) \s+ (?<value>\S+)
        | inline: (?<value>[a-z0-9+/=]{16,})
        """,
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Secret();
}
