using System.Globalization;
using EdgeTier.Cli.Logging;
using EdgeTier.Link.Contract;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Cli.Capture;

/// <summary>Draws messages as they come. Each party gets a lane when it first appears, and the heading is then drawn again.</summary>
internal sealed class Ladder(TextWriter output, bool wholeMessages)
{
    private const int LaneWidth = 22;
    private const int MaxLanes = 7;
    private const int MaxCalls = 10_000;
    private const int Margin = 18;

    private readonly List<string> _lanes = [];
    private readonly Dictionary<string, int> _calls = [];
    private int _lastCall;

    public void Draw(Captured captured)
    {
        if (SipMessage.Parse(captured.Sip.Span) is not { } message) return;
        (string from, string to) = captured.Sent ? (captured.Pod, captured.Peer) : (captured.Peer, captured.Pod);
        int call = NumberOf(message);
        MakeLanes(from, to);

        (int start, int end) = (_lanes.IndexOf(from) * LaneWidth, _lanes.IndexOf(to) * LaneWidth);
        char[] row = [.. Enumerable.Range(0, ((_lanes.Count - 1) * LaneWidth) + 1).Select(column => column % LaneWidth == 0 ? '|' : ' ')];
        if (start != end) Arrow(row.AsSpan((Math.Min(start, end) + 1)..Math.Max(start, end)), LabelOf(message), rightwards: start < end);
        string time = captured.At.ToDateTime().ToString("HH:mm:ss.fff", CultureInfo.InvariantCulture);
        output.WriteLine($"{$"{time} #{call}",-Margin}{new string(row)}");
        if (!wholeMessages) return;
        foreach (string line in message.ToString().TrimEnd().Split('\n')) output.WriteLine($"    {Printable.Of(line.TrimEnd('\r'))}");
    }

    private static string LabelOf(SipMessage message) => Printable.Of(message.IsRequest ? message.MethodText.AsString() : $"{message.Status} ({message.MethodText.AsString()})");

    private static void Arrow(Span<char> span, string label, bool rightwards)
    {
        span.Fill('-');
        span[rightwards ? ^1 : 0] = rightwards ? '>' : '<';
        string text = $" {label[..Math.Min(label.Length, span.Length - 6)]} ";
        text.CopyTo(span[((span.Length - text.Length) / 2)..]);
    }

    private int NumberOf(SipMessage message)
    {
        string id = message.CallId.AsString();
        if (_calls.TryGetValue(id, out int number)) return number;
        if (_calls.Count == MaxCalls) _calls.Clear();
        _calls[id] = ++_lastCall;
        output.WriteLine(Printable.Of($"#{_lastCall} is Call-ID {id}, from {message.From.Uri.Text.AsString()} to {message.To.Uri.Text.AsString()}"));
        return _lastCall;
    }

    private void MakeLanes(string from, string to)
    {
        if (_lanes.Contains(from) && _lanes.Contains(to)) return;
        if (_lanes.Union([from, to]).Count() > MaxLanes) _lanes.Clear();
        _lanes.AddRange([.. new[] { from, to }.Except(_lanes)]);

        // The end of a name is what tells pods, and addresses behind one NAT, apart.
        IEnumerable<string> names = _lanes.Select(Printable.Of).Select(name => name.Length < LaneWidth ? name : $"~{name[^(LaneWidth - 2)..]}");
        output.WriteLine(new string(' ', Margin) + string.Concat(names.Select(name => name.PadRight(LaneWidth))).TrimEnd());
    }
}
