using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace EdgeTier.Sip.Syntax;

/// <summary>The basic rules of RFC 3261 §25.1, over bytes.</summary>
public static class Grammar
{
    private static readonly SearchValues<byte> TokenBytes =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-.!%*_+`'~"u8);

    private static readonly SearchValues<byte> HostBytes =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._"u8);

    private static readonly SearchValues<byte> IPv6Bytes = SearchValues.Create("ABCDEFabcdef0123456789:."u8);

    extension(ReadOnlySpan<byte> text)
    {
        public bool IsToken => !text.IsEmpty && text.TokenLength == text.Length;

        public int TokenLength => text.IndexOfAnyExcept(TokenBytes) is >= 0 and int end ? end : text.Length;

        /// <summary>Compares ASCII, ignoring case. Most text is spelled the usual way, which against a constant takes an instruction or two to see.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Is(ReadOnlySpan<byte> other) => text.Length == other.Length && (text.SequenceEqual(other) || Ascii.EqualsIgnoreCase(text, other));

        public string AsString() => Encoding.UTF8.GetString(text);

        /// <summary>Drops linear white space, which includes the line breaks of a folded header.</summary>
        public ReadOnlySpan<byte> TrimBlanks()
        {
            int start = 0, end = text.Length;
            while (start < end && IsBlank(text[start])) start++;
            while (end > start && IsBlank(text[end - 1])) end--;
            return text[start..end];
        }

        /// <summary>Reads 1*DIGIT. A number too large for a <see cref="long"/> reads as the largest.</summary>
        public long? AsNumber()
        {
            long value = 0;
            foreach (byte digit in text)
            {
                if (!char.IsAsciiDigit((char)digit)) return null;
                value = value >= long.MaxValue / 10 ? long.MaxValue : (value * 10) + (digit - '0');
            }

            return text.IsEmpty ? null : value;
        }

        /// <summary>The inside of a quoted string, escapes and all. Other text is returned as it is.</summary>
        public ReadOnlySpan<byte> Unquoted() => text is [(byte)'"', .. var inside, (byte)'"'] ? inside : text;

        /// <summary>Undoes <c>%XX</c> escapes, once.</summary>
        public string Unescaped() => text.Contains((byte)'%') ? Uri.UnescapeDataString(text.AsString()) : text.AsString();

        /// <summary>Where the quoted string that starts the text ends, or -1 if it does not.</summary>
        public int QuotedLength()
        {
            for (int i = 1; i < text.Length; i += 2)
            {
                int next = text[i..].IndexOfAny((byte)'"', (byte)'\\');
                if (next < 0) break;
                i += next;
                if (text[i] == '"') return i + 1;
            }

            return -1;
        }

        /// <summary>The first separator outside quotes and angle brackets, or the length of the text.</summary>
        public int LengthBefore(char separator)
        {
            for (int i = 0; ;)
            {
                int next = text[i..].IndexOfAny((byte)separator, (byte)'"', (byte)'<');
                if (next < 0) return text.Length;
                i += next;
                if (text[i] == separator) return i;
                int enclosed = text[i] == '"' ? text[i..].QuotedLength() : text[i..].IndexOf((byte)'>');
                if (enclosed < 0) return text.Length;
                i += enclosed;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsBlank(byte value) => value is (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n';

    /// <summary>Splits <c>host[:port]</c>. An IPv6 host keeps its brackets.</summary>
    public static bool TryParseHostPort(ReadOnlySpan<byte> text, out ReadOnlySpan<byte> host, out int? port)
    {
        port = null;
        int end = text.StartsWith((byte)'[') ? text.IndexOf((byte)']') + 1 : text.IndexOf((byte)':');
        host = (end < 0 ? text : text[..end]).TrimBlanks();
        bool valid = host is [(byte)'[', .. var address, (byte)']']
            ? address.Contains((byte)':') && !address.ContainsAnyExcept(IPv6Bytes)
            : !host.IsEmpty && !host.ContainsAnyExcept(HostBytes);
        if (!valid || end < 0 || end == text.Length) return valid;
        if (text[end..].TrimBlanks() is not [(byte)':', .. var digits] || digits.TrimBlanks().AsNumber() is not (<= 65535 and long number)) return false;
        port = (int)number;
        return true;
    }
}
