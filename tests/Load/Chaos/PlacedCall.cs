using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;

namespace EdgeTier.Tests.Load.Chaos;

/// <summary>One call, as both of its ends saw it. Times are on the crowd's loop.</summary>
internal sealed class PlacedCall(OutgoingCall outgoing, long placedAt, int edgePort)
{
    public OutgoingCall Outgoing => outgoing;

    public long PlacedAt => placedAt;

    /// <summary>Of the edge that the caller tried first.</summary>
    public int EdgePort => edgePort;

    public List<IncomingCall> Rings { get; } = [];

    public long? RangAt { get; set; }

    public Task<SipMessage?>? Bye { get; set; }

    /// <summary>The first line of every message that either end sent or received.</summary>
    public List<string> Story { get; } = [];

    public bool Saw430 { get; set; }

    public bool IsOver => Bye?.IsCompleted ?? outgoing.Ended.IsCompleted;

    /// <summary>Null for a call that rang once, was answered and acknowledged, and ended at both ends.</summary>
    public string? Problem =>
        StatusOf(outgoing.Outcome) is not "200" and var invite ? $"INVITE got {invite}"
        : Rings.Count != 1 ? $"it rang {Rings.Count} times"
        : !Rings[0].Confirmed.IsCompleted ? "no ACK came"
        : StatusOf(Bye) is not "200" and var bye ? $"BYE got {bye}"
        : !outgoing.Ended.IsCompleted || !Rings[0].Ended.IsCompleted ? "one end is still up"
        : Saw430 ? "a phone saw 430"
        : null;

    private static string StatusOf(Task<SipMessage?>? outcome) => outcome is { IsCompleted: true, Result: { } response } ? $"{response.Status}" : "no answer";
}
