using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Proxy;

/// <summary>RFC 3261 §16.4: an RFC 2543 element puts the next hop in the Request-URI, and the real target last in Route.</summary>
internal static class StrictRouting
{
    /// <summary>Rewrites such a request as a loose router would have sent it, so that nothing else need know.</summary>
    public static SipMessage Undo(SipMessage request, ITransactionUser user)
    {
        if (!request.Has(HeaderName.Route) || !request.RequestUri.Parameters.Has("lr"u8) || !user.IsOwnRoute(request.RequestUri)) return request;
        HeaderValues routes = request.Values(HeaderName.Route);
        int left = routes.Count;
        if (left == 0) return request;

        using var edit = MessageEditor.Of(request);
        edit.Remove(HeaderName.Route);
        using SipWriter kept = SipWriter.Rent().Write($"<{request.RequestUriText}>");
        foreach (ReadOnlySpan<byte> route in routes)
        {
            if (--left > 0) kept.Write($", {route}");
            else edit.Replace(request.RequestUriText, $"{new NameAddress(route).Uri.WithoutHeaders}");
        }

        edit.Append(HeaderName.Route, $"{kept.Written}");
        return edit.BuildMessage();
    }
}
