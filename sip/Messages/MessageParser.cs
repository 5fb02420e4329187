using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Messages;

/// <summary>Finds the parts of a message (RFC 3261 §7). It reads on past a defect, so that the sender can be told.</summary>
internal static class MessageParser
{
    // A message that came in at the limit gains headers on its way through the tier.
    private const int Capacity = SipMessage.MaxHeaders + 64;

    private static readonly ulong Mandatory = Bits(HeaderName.Via, HeaderName.From, HeaderName.To, HeaderName.CallId, HeaderName.CSeq);

    private static readonly ulong OnceOnly = Bits(
        HeaderName.From, HeaderName.To, HeaderName.CallId, HeaderName.CSeq, HeaderName.MaxForwards, HeaderName.MaxBreadth, HeaderName.ContentLength);

    [ThreadStatic]
    private static HeaderLine[]? _scratch;

    public static SipMessage? Parse(ReadOnlySpan<byte> input)
    {
        input = input.TrimStart("\r\n"u8);
        MessageLayout layout = default;
        int firstLine = input.IndexOf((byte)'\n');
        if (firstLine < 0 || !ReadStartLine(input[..firstLine] is [.. var start, (byte)'\r'] ? start : input[..firstLine], ref layout)) return null;

        Span<HeaderLine> lines = _scratch ??= new HeaderLine[Capacity];
        if (input[firstLine - 1] != '\r' || ReadHeaders(input, firstLine + 1, lines, ref layout) is not { } count)
            return Parse(WithProperLineEnds(input));

        lines = lines[..count];
        if ((layout.Present & Mandatory) != Mandatory) layout.Fail(Defect.MissingHeader);
        layout.End = input.Length;
        foreach (ref readonly HeaderLine line in lines)
        {
            if (line.Name == HeaderName.CSeq) ReadCSeq(input, line, ref layout);
            else if (line.Name == HeaderName.ContentLength) ReadContentLength(input, line, ref layout);
        }

        layout.Method = SipMethods.Parse(input[layout.MethodText]);
        return new SipMessage(input[..layout.End].ToArray(), lines.ToArray(), layout);
    }

    private static bool ReadStartLine(ReadOnlySpan<byte> line, ref MessageLayout layout)
    {
        int first = line.IndexOf((byte)' ');
        if (first <= 0) return false;
        if (line[..first].Is("SIP/2.0"u8))
        {
            ReadOnlySpan<byte> rest = line[(first + 1)..];
            if (rest[..rest.TokenLength].AsNumber() is not (>= 100 and <= 699 and long status) || rest.Contains((byte)'\r')) return false;
            layout.Status = (int)status;
            return true;
        }

        int last = line.TrimEnd((byte)' ').LastIndexOf((byte)' ');
        ReadOnlySpan<byte> version = line[(last + 1)..];
        if (last <= first || !line[..first].IsToken || version.Length < 4 || !version[..4].Is("SIP/"u8)) return false;

        layout.MethodText = ..first;
        layout.RequestUri = (first + 1)..last;
        if (version.Contains((byte)' ')) layout.Fail(Defect.RequestLine);
        if (!version.Is("SIP/2.0"u8)) layout.Fail(Defect.Version);
        return true;
    }

    /// <returns>How many there are, or null on meeting a line that ends in a bare LF.</returns>
    private static int? ReadHeaders(ReadOnlySpan<byte> input, int at, Span<HeaderLine> lines, ref MessageLayout layout)
    {
        int count = 0;
        layout.HeadersEnd = layout.BodyStart = input.Length;
        while (!input[at..].StartsWith("\r\n"u8))
        {
            int start = at;
            do
            {
                int length = input[at..].IndexOfAny((byte)'\r', (byte)'\n');
                if (length >= 0 && input[at + length] == '\n') return null;

                // Either the headers never end, or a bare CR would be a line end to some parsers and not to others.
                if (length < 0 || !input[(at + length)..].StartsWith("\r\n"u8))
                {
                    layout.Fail(Defect.HeaderLine);
                    return count;
                }

                at += length + 2;
            }
            while (at < input.Length && input[at] is (byte)' ' or (byte)'\t');

            if (count == lines.Length)
            {
                layout.Fail(Defect.TooManyHeaders);
                return count;
            }

            if (ReadHeader(input, start, at, ref layout) is { } line) lines[count++] = line;
        }

        layout.HeadersEnd = at;
        layout.BodyStart = at + 2;
        return count;
    }

    private static HeaderLine? ReadHeader(ReadOnlySpan<byte> input, int start, int end, ref MessageLayout layout)
    {
        int nameEnd = start + input[start..end].TokenLength, at = nameEnd, valueEnd = end;
        while (input[at] is (byte)' ' or (byte)'\t') at++;
        if (nameEnd == start || input[at++] != ':')
        {
            layout.Fail(Defect.HeaderLine);
            return null;
        }

        while (at < valueEnd && Grammar.IsBlank(input[valueEnd - 1])) valueEnd--;
        while (at < valueEnd && Grammar.IsBlank(input[at])) at++;
        HeaderName name = HeaderNames.Parse(input[start..nameEnd]);
        if ((layout.Present & OnceOnly & MessageLayout.Bit(name)) != 0) layout.Fail(Defect.RepeatedHeader);
        layout.Present |= MessageLayout.Bit(name);
        return new HeaderLine(name, start, at, valueEnd, end);
    }

    private static void ReadCSeq(ReadOnlySpan<byte> input, in HeaderLine line, ref MessageLayout layout)
    {
        ReadOnlySpan<byte> value = input[line.ValueStart..line.ValueEnd];
        ReadOnlySpan<byte> method = value[value.TokenLength..].TrimBlanks();
        if (layout.Status != 0) layout.MethodText = (line.ValueEnd - method.Length)..line.ValueEnd;
        if (value[..value.TokenLength].AsNumber() is <= uint.MaxValue and long number && method.IsToken && method.SequenceEqual(input[layout.MethodText]))
            layout.CSeq = (uint)number;
        else
            layout.Fail(Defect.CSeq);
    }

    /// <summary>RFC 3261 §18.3: bytes past the stated length are dropped, and too few are an error.</summary>
    private static void ReadContentLength(ReadOnlySpan<byte> input, in HeaderLine line, ref MessageLayout layout)
    {
        if (input[line.ValueStart..line.ValueEnd].AsNumber() is { } length && length <= input.Length - layout.BodyStart)
            layout.End = layout.BodyStart + (int)length;
        else
            layout.Fail(Defect.ContentLength);
    }

    /// <summary>Bare LFs are accepted, but never passed on.</summary>
    private static byte[] WithProperLineEnds(ReadOnlySpan<byte> input)
    {
        using var output = SipWriter.Rent();
        while (input.IndexOf((byte)'\n') is >= 0 and int end)
        {
            ReadOnlySpan<byte> line = input[..end].TrimEnd((byte)'\r');
            output.Write($"{line}\r\n");
            input = input[(end + 1)..];
            if (line.IsEmpty) break;
        }

        output.Write(input);
        return output.Written.ToArray();
    }

    private static ulong Bits(params HeaderName[] names) => names.Aggregate(0UL, (bits, name) => bits | MessageLayout.Bit(name));
}
