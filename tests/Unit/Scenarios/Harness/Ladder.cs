using System.Text;
using EdgeTier.Sip;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>A record of who sent what to whom.</summary>
internal sealed class Ladder
{
    private readonly List<(long At, string Who, object? Flow, bool Sent, byte[]? Message)> _entries = [];

    public void Watch(World world, string who, SipEngine engine) =>
        engine.Tap += (flow, bytes, sent) => _entries.Add((world.Now, who, flow, sent, bytes.ToArray()));

    public void Note(World world, string what) => _entries.Add((world.Now, what, null, false, null));

    /// <summary>The messages that one call's parties sent, among the notes.</summary>
    public string Of(string callId) => string.Join('\n', _entries
        .Select(entry => (entry, Text: entry.Message is null ? null : new Text(Encoding.UTF8.GetString(entry.Message), null!)))
        .Where(row => row.Text is null || (row.entry.Sent && row.Text["Call-ID"] == callId))
        .Select(row => $"{row.entry.At,7} {row.entry.Who}"
            + (row.Text is null ? "" : $" -> {row.entry.Flow}: {(row.Text.Status == 0 ? "" : $"{row.Text.Status} to ")}{row.Text["CSeq"]}")));
}
