using System.Buffers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Syntax;

/// <summary>A URI (RFC 3261 §19.1). One of another scheme is valid, but has no host.</summary>
public readonly ref struct SipUri
{
    private static readonly SearchValues<byte> UriBytes =
        SearchValues.Create([.. Enumerable.Range('!', '~' - '!' + 1).Select(value => (byte)value).Except("<>\""u8.ToArray())]);

    public SipUri(ReadOnlySpan<byte> text)
    {
        Text = text;
        int colon = text.IndexOf((byte)':');
        if (colon <= 0 || !text[..colon].IsToken || text.ContainsAnyExcept(UriBytes)) return;
        Scheme = text[..colon];
        ReadOnlySpan<byte> rest = text[(colon + 1)..];
        if (!IsSip)
        {
            User = rest;
            IsValid = !rest.IsEmpty;
            return;
        }

        // The user may hold ';' and '?', but nothing after it may hold '@'.
        int at = rest.IndexOf((byte)'@');
        if (at >= 0) User = rest[..rest[..(at + 1)].IndexOfAny((byte)':', (byte)'@')];
        rest = rest[(at + 1)..];
        if (rest.IndexOf((byte)'?') is >= 0 and int question)
        {
            Headers = rest[question..];
            rest = rest[..question];
        }

        int semicolon = rest.LengthBefore(';');
        Parameters = new Parameters(rest[semicolon..]);
        IsValid = Grammar.TryParseHostPort(rest[..semicolon], out ReadOnlySpan<byte> host, out int? port);
        Host = host;
        Port = port;
    }

    public ReadOnlySpan<byte> Text { get; }

    public bool IsValid { get; }

    public ReadOnlySpan<byte> Scheme { get; }

    /// <summary>Still escaped. For another scheme, all that follows the colon.</summary>
    public ReadOnlySpan<byte> User { get; }

    public ReadOnlySpan<byte> Host { get; }

    public int? Port { get; }

    public Parameters Parameters { get; }

    /// <summary>From the question mark on.</summary>
    public ReadOnlySpan<byte> Headers { get; }

    public bool IsSip => Scheme.Is("sip"u8) || IsSecure;

    public bool IsSecure => Scheme.Is("sips"u8);

    /// <summary>The form that may stand in a request line.</summary>
    public ReadOnlySpan<byte> WithoutHeaders => Text[..^Headers.Length];

    /// <summary>The transport that the URI asks for, if it asks for one that we know.</summary>
    public Transport? Transport => (TransportNames.Parse(Parameters["transport"u8]), IsSecure) switch
    {
        (Transports.Transport.Tcp, true) => Transports.Transport.Tls,
        (Transports.Transport.Ws, true) => Transports.Transport.Wss,
        (var named, _) => named,
    };

    /// <summary>RFC 3261 §19.1.4.</summary>
    public bool IsEquivalentTo(SipUri other)
    {
        if (!IsSip || !other.IsSip) return Text.Is(other.Text);
        return Scheme.Is(other.Scheme) && Host.Is(other.Host) && Port == other.Port
            && (User.SequenceEqual(other.User) || User.Unescaped() == other.User.Unescaped())
            && Agrees(Parameters, other.Parameters) && Agrees(other.Parameters, Parameters)
            && Agrees(new(Headers, '&'), new(other.Headers, '&'), allCount: true) && Agrees(new(other.Headers, '&'), new(Headers, '&'), allCount: true);
    }

    private static bool Agrees(Parameters these, Parameters those, bool allCount = false)
    {
        foreach (Parameter mine in these)
        {
            Parameter theirs = those.Find(mine.Name);
            if (theirs.Whole.IsEmpty ? allCount || MustBeInBoth(mine.Name) : !SameText(mine.Value, theirs.Value)) return false;
        }

        return true;
    }

    private static bool MustBeInBoth(ReadOnlySpan<byte> name) =>
        name.Is("transport"u8) || name.Is("user"u8) || name.Is("ttl"u8) || name.Is("method"u8) || name.Is("maddr"u8);

    private static bool SameText(ReadOnlySpan<byte> one, ReadOnlySpan<byte> other) =>
        one.Is(other) || string.Equals(one.Unescaped(), other.Unescaped(), StringComparison.OrdinalIgnoreCase);
}
