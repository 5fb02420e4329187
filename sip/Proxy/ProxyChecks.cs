using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Sip.Proxy;

/// <summary>RFC 3261 §16.3: what any request must pass before it is proxied.</summary>
public static class ProxyChecks
{
    /// <summary>Answers a request that fails.</summary>
    public static bool Pass(ServerTransaction transaction)
    {
        SipMessage request = transaction.Request;
        SipUri target = request.RequestUri;
        if (!target.IsSip && !target.Scheme.Is("tel"u8)) transaction.Respond(416);
        else if (!HasHopsLeft(request)) transaction.Respond(483);
        else if (Forwarding.BreadthOf(request) == 0) transaction.Respond(440);
        else return request.Method == SipMethod.Cancel || Understands(transaction, HeaderName.ProxyRequire, IsProxyExtension);
        return false;
    }

    public static bool HasHopsLeft(SipMessage request) => request[HeaderName.MaxForwards].AsNumber() != 0;

    /// <summary>Answers 420 unless every option tag in the header is known.</summary>
    public static bool Understands(ServerTransaction transaction, HeaderName header, Func<ReadOnlySpan<byte>, bool> isKnown)
    {
        SipWriter? refusal = null;
        foreach (ReadOnlySpan<byte> tag in transaction.Request.Values(header))
        {
            if (isKnown(tag)) continue;
            if (refusal is null) refusal = transaction.StartResponse(420).Write($"Unsupported: {tag}");
            else refusal.Write($", {tag}");
        }

        if (refusal is null) return true;
        using (refusal) transaction.Send(420, refusal.Write("\r\n"u8));
        return false;
    }

    // "pin-route" is how the drafts of RFC 5626 asked for what every flow now gets.
    private static bool IsProxyExtension(ReadOnlySpan<byte> tag) => tag.Is("outbound"u8) || tag.Is("path"u8) || tag.Is("pin-route"u8);
}
