namespace EdgeTier.Sip.Messages;

/// <summary>Where one header stands in its message, continuation lines and the closing CRLF included.</summary>
internal readonly record struct HeaderLine(HeaderName Name, int Start, int ValueStart, int ValueEnd, int End);
