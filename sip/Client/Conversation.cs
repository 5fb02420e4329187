using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Client;

/// <summary>What the requests of one registration or dialog have in common (RFC 3261 §12).</summary>
internal sealed class Conversation(string callId, string local, string remote, string target)
{
    private List<string> _routes = [];

    public string CallId => callId;

    public string Local => local;

    public string Remote { get; private set; } = remote;

    public string Target { get; set; } = target;

    public uint CSeq { get; set; }

    /// <summary>The flow that was last seen to work for it.</summary>
    public OutboundFlow? Flow { get; set; }

    public static string NewTag() => $"{Entropy.Next():x16}";

    public static Conversation With(OutboundClient client, string target) =>
        new($"{Entropy.Next():x16}{Entropy.Next():x16}", $"<{client.Aor}>;tag={NewTag()}", $"<{target}>", target);

    /// <summary>§12.1.1.</summary>
    public static Conversation Answering(SipMessage request, string tag)
    {
        var dialog = new Conversation(request.CallId.AsString(), $"{request[HeaderName.To].AsString()};tag={tag}", "", request.From.Uri.Text.AsString());
        dialog.Learn(request, HeaderName.From);
        return dialog;
    }

    /// <summary>§12.1.2. The dialog that a 2xx makes; a forked INVITE may make several.</summary>
    public Conversation Confirmed(SipMessage response)
    {
        var dialog = new Conversation(callId, local, Remote, Target) { CSeq = CSeq, Flow = Flow };
        dialog.Learn(response, HeaderName.To);
        dialog._routes.Reverse();
        return dialog;
    }

    /// <summary>The request line and the headers that every request has.</summary>
    public SipWriter Start(string method, uint cseq, OutboundFlow over, Flow flow, ulong branch)
    {
        SipWriter request = Requests.Start(method, Target, flow, branch);
        if (_routes.Count == 0) request.Write($"Route: <{over.Proxy.ToString()};lr>\r\n");
        foreach (string route in _routes) request.Write($"Route: {route}\r\n");
        return request.Write($"From: {local}\r\nTo: {Remote}\r\nCall-ID: {callId}\r\nCSeq: {cseq} {method}\r\n");
    }

    private void Learn(SipMessage message, HeaderName remote)
    {
        Remote = message[remote].AsString();
        if (new NameAddress(message.Values(HeaderName.Contact)[0]).Uri is { IsValid: true } contact) Target = contact.WithoutHeaders.AsString();
        _routes = [];
        foreach (ReadOnlySpan<byte> route in message.Values(HeaderName.RecordRoute)) _routes.Add(route.AsString());
    }
}
