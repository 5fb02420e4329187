using System.Globalization;
using System.Text.RegularExpressions;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>A message as a <see cref="ScriptedPhone"/> received it, read with none of the product's code.</summary>
internal sealed partial class Text(string raw, Line line)
{
    // There is a pattern for each header name, and building one costs far more than matching it.
    static Text() => Regex.CacheSize = 256;

    public string Raw => raw;

    /// <summary>The flow that it came by.</summary>
    public Line Line => line;

    /// <summary>When it arrived, on the world's clock.</summary>
    public long At { get; init; }

    public string StartLine => raw[..raw.IndexOf('\r', StringComparison.Ordinal)];

    /// <summary>0 for a request.</summary>
    public int Status => raw.StartsWith("SIP/2.0 ", StringComparison.Ordinal) ? int.Parse(raw[8..11], CultureInfo.InvariantCulture) : 0;

    public string Method => this["CSeq"]?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)[^1] ?? "";

    public string Uri => StartLine.Split(' ')[1];

    public string Body => raw[(raw.IndexOf("\r\n\r\n", StringComparison.Ordinal) + 4)..];

    public string? this[string name] => Lines(name).FirstOrDefault();

    public static string UriOf(string nameAddress) => Regex.Match(nameAddress, "<([^>]*)>").Groups[1].Value;

    /// <summary>A parameter of a header value, without its quotes.</summary>
    public static string? Parameter(string? value, string name) =>
        Regex.Match(value ?? "", $"[;, ]{Regex.Escape(name)}=(?:\"([^\"]*)\"|([^;,>\\s]*))") is { Success: true } found ? found.Groups[1].Value + found.Groups[2].Value : null;

    public List<string> Lines(string name) =>
    [
        .. Regex.Matches(raw[..^Body.Length], $"^{Regex.Escape(name)}[ \t]*:[ \t]*(.*?)\r\n(?![ \t])", RegexOptions.Multiline | RegexOptions.IgnoreCase | RegexOptions.Singleline)
            .Select(match => match.Groups[1].Value),
    ];

    public List<string> Values(string name) => [.. Lines(name).SelectMany(text => ListItem().Matches(text)).Select(match => match.Value.Trim())];

    public override string ToString() => raw;

    [GeneratedRegex("(?:\"[^\"]*\"|<[^>]*>|[^,])+")]
    private static partial Regex ListItem();
}
