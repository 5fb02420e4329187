using System.IO.Hashing;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Messages;

/// <summary>Composes the responses that start here (RFC 3261 §8.2.6).</summary>
public static class Responses
{
    /// <summary>The reason phrase of a 100 that says, inside the tier, that an INVITE has already had its 2xx.</summary>
    internal const string Answered = "Already Answered";

    private static readonly long TagSeed = Entropy.NewSeed();
    private static readonly byte[] AnsweredLine = System.Text.Encoding.ASCII.GetBytes($"SIP/2.0 100 {Answered}\r\n");

    /// <summary>Writes the status line and the headers copied from the request. The caller adds its own, then finishes.</summary>
    public static SipWriter Start(SipMessage request, Flow flow, int status, string? reason = null, string? to = null)
    {
        SipWriter response = SipWriter.Rent().Write($"SIP/2.0 {status} {reason ?? ReasonPhrases.Of(status)}\r\n");
        response.Write("Via: "u8).WriteVias(request, flow).Write("\r\n"u8);
        response.Copy(request, HeaderName.From);
        if (to is not null) response.Write($"To: {to}\r\n");
        else if (status == 100 || !request.Has(HeaderName.To) || !request.To.Tag.IsEmpty) response.Copy(request, HeaderName.To);
        else response.Write($"To: {request[HeaderName.To]};tag={TagFor(request):x12}\r\n");
        response.Copy(request, HeaderName.CallId).Copy(request, HeaderName.CSeq);
        return status == 100 ? response.Copy(request, HeaderName.Timestamp) : response;
    }

    public static bool SaysAnswered(SipMessage response) => response.Status == 100 && response.Bytes.StartsWith(AnsweredLine);

    /// <summary>Whether this acknowledges a refusal that this process made up, perhaps without keeping a transaction.</summary>
    internal static bool AcknowledgesOurs(SipMessage ack) =>
        System.Buffers.Text.Utf8Parser.TryParse(ack.To.Tag, out ulong tag, out _, 'x') && tag == TagFor(ack);

    /// <summary>The request's Via values, as its response must have them: a line each, less the first name and the last CRLF.</summary>
    internal static SipWriter WriteVias(this SipWriter writer, SipMessage request, Flow flow)
    {
        bool top = true;
        foreach (ReadOnlySpan<byte> via in request.Values(HeaderName.Via))
        {
            if (top && !flow.IsInternal) writer.WriteStamped(new Via(via), flow.Remote);
            else writer.Write(top ? default : "\r\nVia: "u8).Write(via);
            top = false;
        }

        return writer;
    }

    /// <summary>RFC 3261 §18.2.1 and RFC 3581 §4. Values that the sender filled in itself are replaced.</summary>
    internal static void WriteStamped(this SipWriter writer, Via via, Endpoint source)
    {
        writer.Write(via.Sender);
        foreach (Parameter parameter in via.Parameters)
        {
            if (parameter.Name.Is("rport"u8)) writer.Write($";rport={source.Port}");
            else if (!parameter.Name.Is("received"u8)) writer.Write(parameter.Whole);
        }

        writer.Write($";received={source}");
    }

    /// <summary>RFC 3261 §8.2.7: the same for a request's retransmissions, its CANCEL and its ACK.</summary>
    private static ulong TagFor(SipMessage request) => XxHash3.HashToUInt64(request.CallId, TagSeed + request.CSeq) >> 16;
}
