using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Messages;

/// <summary>RFC 3261 §16.3 step 1: what a proxy acts on must be well formed. The rest is none of its business.</summary>
public static class RequestSyntax
{
    public static Defect Check(SipMessage request)
    {
        if (request.Lines.Length > SipMessage.MaxHeaders) return Defect.TooManyHeaders;
        if (request.Defect != Defect.None) return request.Defect;
        if (request.RequestUri is not { IsValid: true, Headers.IsEmpty: true }) return Defect.RequestUri;
        if (!request.TopVia.IsValid) return Defect.Via;
        if (!request.From.IsValid) return Defect.From;
        if (!request.To.IsValid) return Defect.To;
        if (request.CallId.IsEmpty || request.CallId.ContainsAnyExceptInRange((byte)'!', (byte)'~')) return Defect.CallId;
        if (request.Has(HeaderName.MaxForwards) && request[HeaderName.MaxForwards].AsNumber() is null) return Defect.MaxForwards;
        foreach (ReadOnlySpan<byte> route in request.Values(HeaderName.Route))
        {
            if (!new NameAddress(route).IsValid) return Defect.Route;
        }

        return Defect.None;
    }

    /// <summary>The response that tells the sender. A 400's phrase names the problem (RFC 3261 §21.4.1).</summary>
    public static (int Status, string? Reason) Rejection(Defect defect) => defect switch
    {
        Defect.TooLarge => (513, null),
        Defect.TooManyHeaders => (513, "Too Many Headers"),
        Defect.Version => (505, null),
        Defect.RequestLine => (400, "Bad Request Line"),
        Defect.RequestUri => (400, "Bad Request-URI"),
        Defect.HeaderLine => (400, "Bad Header Line"),
        Defect.ContentLength => (400, "Bad Content-Length"),
        Defect.MissingHeader => (400, "Missing From, To, Call-ID or CSeq"),
        Defect.RepeatedHeader => (400, "Repeated Header"),
        Defect.CallId => (400, "Bad Call-ID"),
        Defect.MaxForwards => (400, "Bad Max-Forwards"),
        _ => (400, $"Bad {defect}"),
    };
}
