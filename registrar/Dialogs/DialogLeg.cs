using System.IO.Hashing;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Dialogs;

/// <summary>A dialog as one request in it sees it.</summary>
/// <param name="Token">From the request's Route.</param>
/// <param name="OwnRoutes">How many Route values are ours to remove.</param>
/// <param name="IsFromCaller">Which way the request is going.</param>
/// <param name="Hash">Of the Call-ID and both tags, and of the token, since anyone can copy those into a call of their own.</param>
internal sealed record DialogLeg(DialogToken Token, int OwnRoutes, bool IsFromCaller, ulong Hash)
{
    public Party Sender => IsFromCaller ? Token.Caller : Token.Callee;

    public Party Receiver => IsFromCaller ? Token.Callee : Token.Caller;

    public (ulong Dialog, bool IsCaller) SenderKey => (Hash, IsFromCaller);

    public (ulong Dialog, bool IsCaller) ReceiverKey => (Hash, !IsFromCaller);

    /// <summary>Null unless the request bears a token that the tier gave to this dialog.</summary>
    public static DialogLeg? Of(SipMessage request, TokenKeys keys)
    {
        // A phone that is connected directly may put its outbound proxy on top, and RFC 5658 may have doubled ours.
        HeaderValues routes = request.Values(HeaderName.Route);
        int count = DialogToken.IsClaimed(UserOf(routes[0])) ? 1 : 2;
        ReadOnlySpan<byte> text = UserOf(routes[count - 1]);
        if (!DialogToken.IsClaimed(text) || DialogToken.Read(keys, text, request.CallId) is not { } token) return null;
        if (UserOf(routes[count]).SequenceEqual(text)) count++;

        uint from = DialogToken.HashOf(request.From.Tag), to = DialogToken.HashOf(request.To.Tag);
        if (from != token.CallerTag && to != token.CallerTag) return null;
        return new DialogLeg(token, count, from == token.CallerTag, XxHash3.HashToUInt64(request.CallId, (long)from + to + ((long)token.GetHashCode() << 32)));
    }

    /// <summary>For a request that bears no good token.</summary>
    public static int RefusalOf(SipMessage request, TokenKeys keys)
    {
        HeaderValues routes = request.Values(HeaderName.Route);
        return request.IsInSubscription && (DialogToken.HasOutlivedItsKey(keys, UserOf(routes[0])) || DialogToken.HasOutlivedItsKey(keys, UserOf(routes[1]))) ? 481 : 403;
    }

    private static ReadOnlySpan<byte> UserOf(ReadOnlySpan<byte> route) => new NameAddress(route).Uri.User;
}
