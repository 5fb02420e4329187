namespace EdgeTier.Sip.Syntax;

/// <summary>One value of From, To, Contact, Route and their kin: a URI with an optional display name, and parameters (RFC 3261 §20.10).</summary>
public readonly ref struct NameAddress
{
    private readonly ReadOnlySpan<byte> _name;
    private readonly ReadOnlySpan<byte> _uri;
    private readonly bool _enclosed;

    public NameAddress(ReadOnlySpan<byte> text)
    {
        int quoted = text.StartsWith((byte)'"') ? text.QuotedLength() : 0;
        if (quoted < 0) return;

        int open = text[quoted..].IndexOfAny((byte)'<', (byte)';');
        _enclosed = open >= 0 && text[quoted + open] == '<';
        if (!_enclosed)
        {
            int end = open < 0 ? text.Length : quoted + open;
            _uri = text[..end].TrimBlanks();
            Parameters = new Parameters(text[end..]);
            return;
        }

        _name = text.Slice(quoted, open);
        ReadOnlySpan<byte> rest = text[(quoted + open + 1)..];
        int close = rest.IndexOf((byte)'>');
        if (close < 0) return;
        _uri = rest[..close];
        Parameters = new Parameters(rest[(close + 1)..].TrimBlanks());
    }

    public SipUri Uri => new(_uri);

    public Parameters Parameters { get; }

    public ReadOnlySpan<byte> Tag => Parameters["tag"u8];

    /// <summary>
    /// A bare display name may hold more than tokens, since phones send UTF-8 and brackets there, but nothing that
    /// would let two parsers disagree on which URI is meant.
    /// </summary>
    public bool IsValid =>
        Uri.IsValid && !_name.ContainsAny(",\">"u8) && (_enclosed || !_uri.ContainsAny("?,"u8))
        && Parameters.Text is [] or [(byte)';', ..] && Parameters.AreWellFormed;
}
