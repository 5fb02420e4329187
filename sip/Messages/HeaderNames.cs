using System.Text;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Messages;

internal static class HeaderNames
{
    private static readonly (HeaderName Name, string Full, string? Compact)[] Known =
    [
        (HeaderName.Via, "Via", "v"),
        (HeaderName.From, "From", "f"),
        (HeaderName.To, "To", "t"),
        (HeaderName.CallId, "Call-ID", "i"),
        (HeaderName.CSeq, "CSeq", null),
        (HeaderName.Contact, "Contact", "m"),
        (HeaderName.ContentLength, "Content-Length", "l"),
        (HeaderName.ContentType, "Content-Type", "c"),
        (HeaderName.MaxForwards, "Max-Forwards", null),
        (HeaderName.MaxBreadth, "Max-Breadth", null),
        (HeaderName.Route, "Route", null),
        (HeaderName.RecordRoute, "Record-Route", null),
        (HeaderName.Path, "Path", null),
        (HeaderName.Expires, "Expires", null),
        (HeaderName.MinExpires, "Min-Expires", null),
        (HeaderName.Supported, "Supported", "k"),
        (HeaderName.Unsupported, "Unsupported", null),
        (HeaderName.Require, "Require", null),
        (HeaderName.ProxyRequire, "Proxy-Require", null),
        (HeaderName.Allow, "Allow", null),
        (HeaderName.Authorization, "Authorization", null),
        (HeaderName.ProxyAuthorization, "Proxy-Authorization", null),
        (HeaderName.WwwAuthenticate, "WWW-Authenticate", null),
        (HeaderName.ProxyAuthenticate, "Proxy-Authenticate", null),
        (HeaderName.FlowTimer, "Flow-Timer", null),
        (HeaderName.RetryAfter, "Retry-After", null),
        (HeaderName.Reason, "Reason", null),
        (HeaderName.Date, "Date", null),
        (HeaderName.Timestamp, "Timestamp", null),
        (HeaderName.Event, "Event", "o"),
        (HeaderName.Privacy, "Privacy", null),
        (HeaderName.HistoryInfo, "History-Info", null),
        (HeaderName.PAssertedIdentity, "P-Asserted-Identity", null),
        (HeaderName.PPreferredIdentity, "P-Preferred-Identity", null),
        (HeaderName.DeviceGuid, "GUID", null),
    ];

    private static readonly byte[][] Prefixes =
        [[], .. Known.OrderBy(header => header.Name).Select(header => Encoding.ASCII.GetBytes(header.Full + ": "))];

    private static readonly (byte[] Spelling, HeaderName Name)[][] ByLength = IndexByLength();

    /// <summary>The full name, a colon and a space.</summary>
    public static ReadOnlySpan<byte> Prefix(HeaderName name) => Prefixes[(int)name];

    public static HeaderName Parse(ReadOnlySpan<byte> text)
    {
        if (text.Length >= ByLength.Length) return HeaderName.Other;
        foreach ((byte[] spelling, HeaderName name) in ByLength[text.Length])
        {
            if (spelling[0] == (text[0] | 0x20) && text.Is(spelling)) return name;
        }

        return HeaderName.Other;
    }

    private static (byte[] Spelling, HeaderName Name)[][] IndexByLength()
    {
        var spellings = Known
            .SelectMany(header => new[] { header.Full, header.Compact }.OfType<string>(), (header, text) => (text, header.Name))
            .ToLookup(entry => entry.text.Length, entry => (Encoding.ASCII.GetBytes(entry.text.ToLowerInvariant()), entry.Name));
        return [.. Enumerable.Range(0, spellings.Max(group => group.Key) + 1).Select(length => spellings[length].ToArray())];
    }
}
