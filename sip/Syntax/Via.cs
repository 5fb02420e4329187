namespace EdgeTier.Sip.Syntax;

/// <summary>One Via value (RFC 3261 §20.42). Replies go by flow, so what it says of its sender is rarely read.</summary>
public readonly ref struct Via
{
    public Via(ReadOnlySpan<byte> text)
    {
        int semicolon = text.IndexOf((byte)';') is >= 0 and int found ? found : text.Length;
        Sender = text[..semicolon];
        Parameters = new Parameters(text[semicolon..]);
    }

    /// <summary>RFC 3261 §8.1.1.7.</summary>
    public static ReadOnlySpan<byte> MagicCookie => "z9hG4bK"u8;

    /// <summary>Protocol, transport and sent-by: all before the parameters.</summary>
    public ReadOnlySpan<byte> Sender { get; }

    public Parameters Parameters { get; }

    public ReadOnlySpan<byte> Branch => Parameters["branch"u8];

    public bool IsValid => TryGetSentBy(out _, out _) && Parameters.AreWellFormed;

    public bool TryGetSentBy(out ReadOnlySpan<byte> host, out int? port)
    {
        ReadOnlySpan<byte> rest = Sender[(Sender.LastIndexOf((byte)'/') + 1)..].TrimBlanks();
        return Grammar.TryParseHostPort(rest[rest.TokenLength..].TrimBlanks(), out host, out port) && Sender.Count((byte)'/') == 2;
    }
}
