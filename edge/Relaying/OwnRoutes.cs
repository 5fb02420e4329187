using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Edge.Relaying;

/// <summary>The Route values at the top of a request that name an edge (RFC 3261 §16.4, RFC 5626 §5.3).</summary>
/// <param name="Count">How many to remove.</param>
/// <param name="Flow">What their token names, if they have one.</param>
/// <param name="IsForged">Whether they have one that the tier did not make.</param>
/// <param name="IsFromPath">Whether they have <c>ob</c>, and so were copied from a registration.</param>
internal readonly record struct OwnRoutes(int Count, FlowId? Flow, bool IsForged, bool IsFromPath)
{
    /// <summary>Whatever host the top value names, it is the one that brought the request here.</summary>
    public static OwnRoutes Of(SipMessage request, TokenKeys keys)
    {
        HeaderValues routes = request.Values(HeaderName.Route);
        if (!routes.MoveNext()) return default;
        SipUri top = new NameAddress(routes.Current).Uri;

        // Some phones put their outbound proxy above the dialog's own route set.
        int count = 1;
        if (!FlowToken.IsClaimed(top.User))
        {
            if (!routes.MoveNext() || FlowToken.Read(keys, new NameAddress(routes.Current).Uri.User) is null) return new OwnRoutes(1, null, false, false);
            top = new NameAddress(routes.Current).Uri;
            count++;
        }

        // RFC 5658: the two values of a double Record-Route share their token.
        if (routes.MoveNext() && new NameAddress(routes.Current).Uri.User.SequenceEqual(top.User)) count++;
        FlowId? flow = FlowToken.Read(keys, top.User);
        return new OwnRoutes(count, flow, flow is null, top.Parameters.Has("ob"u8));
    }
}
