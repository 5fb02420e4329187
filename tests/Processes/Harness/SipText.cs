using System.Globalization;
using System.Text;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>A SIP message, read as text so that the parser under test is not its own judge.</summary>
internal sealed class SipText(ReadOnlySpan<byte> bytes)
{
    public string Text { get; } = Encoding.UTF8.GetString(bytes);

    public string StartLine => Text.Split("\r\n", 2)[0];

    /// <summary>0 for a request.</summary>
    public int Status => Text.StartsWith("SIP/2.0 ", StringComparison.Ordinal) ? int.Parse(Text.AsSpan(8, 3), CultureInfo.InvariantCulture) : 0;

    public string? Method => Status == 0 ? Text.Split(' ', 2)[0] : null;

    public string Summary => $"{StartLine} ({this["CSeq"]})";

    /// <summary>The first header line of that name.</summary>
    public string? this[string name] => All(name).FirstOrDefault();

    public IEnumerable<string> All(string name) => Text.Split("\r\n\r\n", 2)[0].Split("\r\n")
        .Where(line => line.StartsWith($"{name}:", StringComparison.OrdinalIgnoreCase))
        .Select(line => line[(name.Length + 1)..].Trim());

    public override string ToString() => Text;
}
