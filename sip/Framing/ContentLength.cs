using System.Text;

namespace EdgeTier.Sip.Framing;

/// <summary>Finds the one header that a stream needs before the message is parsed (RFC 3261 §18.3).</summary>
internal static class ContentLength
{
    /// <summary>
    /// The body's length: 0 if no header gives it, and null if one is not a number or two disagree, since the next hop
    /// might believe the other. Anything beyond an <see cref="int"/> comes back as the largest.
    /// </summary>
    public static int? Read(ReadOnlySpan<byte> head)
    {
        int? found = null;
        for (int end; (end = head.IndexOf((byte)'\n')) >= 0;)
        {
            head = head[(end + 1)..];
            int name = NameLength(head);
            if (name == 0 || SkipSpace(head[name..]) is not [(byte)':', .. var value]) continue;
            if (Number(value) is not { } length || (found ?? length) != length) return null;
            found = length;
        }

        return found ?? 0;
    }

    private static int NameLength(ReadOnlySpan<byte> line) => line switch
    {
        [(byte)'l' or (byte)'L', ..] => 1,
        [(byte)'c' or (byte)'C', ..] when line.Length >= 14 && Ascii.EqualsIgnoreCase(line[..14], "content-length"u8) => 14,
        _ => 0,
    };

    private static int? Number(ReadOnlySpan<byte> value)
    {
        value = SkipSpace(value);
        int digits = value.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        if (digits <= 0 || SkipSpace(value[digits..]) is not ([(byte)'\n', ..] or [(byte)'\r', (byte)'\n', ..])) return null;

        long number = 0;
        foreach (byte digit in value[..digits]) number = Math.Min(int.MaxValue, (number * 10) + digit - '0');
        return (int)number;
    }

    // RFC 3261 §7.3.1: a line that starts with a blank continues the one before.
    private static ReadOnlySpan<byte> SkipSpace(ReadOnlySpan<byte> text)
    {
        while (text is [(byte)' ' or (byte)'\t', ..]
            or [(byte)'\n', (byte)' ' or (byte)'\t', ..]
            or [(byte)'\r', (byte)'\n', (byte)' ' or (byte)'\t', ..])
        {
            text = text[1..];
        }

        return text;
    }
}
