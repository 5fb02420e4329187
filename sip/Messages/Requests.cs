using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Messages;

/// <summary>Composes the requests that start here (RFC 3261 §8.1.1).</summary>
public static class Requests
{
    /// <summary>Writes the request line, Via and Max-Forwards.</summary>
    public static SipWriter Start(string method, string target, Flow flow, ulong branch) => SipWriter.Rent()
        .Write($"{method} {target} SIP/2.0\r\nVia: SIP/2.0/{flow.Transport.ViaName} {flow.SentBy};branch=z9hG4bK{branch:x16};rport\r\nMax-Forwards: 70\r\n");

    /// <summary>A whole OPTIONS that asks only whether anyone is there.</summary>
    public static SipWriter Ping(Flow flow, string target, ulong branch) => Start("OPTIONS", target, flow, branch)
        .Write($"From: <sip:ping@{flow.SentBy}>;tag={branch:x16}\r\nTo: <{target}>\r\nCall-ID: {branch:x16}\r\nCSeq: 1 OPTIONS\r\n")
        .Finish();
}
