using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Link.Tokens;

/// <summary>RFC 5626 §5.2: a signed <see cref="FlowId"/>, for the user part of Path and Record-Route.</summary>
public static class FlowToken
{
    public const int MaxText = 144;

    /// <summary>The reason phrase of an edge's 403 for a token that it cannot read. Registrars know it by this, so it never changes.</summary>
    private const string Refusal = "Bad Flow Token";

    private const int MinText = 28;

    private static readonly byte[] RefusalLine = System.Text.Encoding.ASCII.GetBytes($"SIP/2.0 403 {Refusal}\r\n");

    /// <summary>Answers a request whose token is no good. A subscription may simply have outlived its key, which a registrar finds out for itself.</summary>
    public static void Refuse(ServerTransaction transaction, TokenKeys keys)
    {
        SipMessage request = transaction.Request;
        bool outlived = request.IsInSubscription && !transaction.Flow.IsInternal && keys.LacksKeyOf(new NameAddress(request.Values(HeaderName.Route)[0]).Uri.User);
        transaction.Respond(outlived ? 481 : 403, Refusal);
    }

    public static bool IsRefusedBy(SipMessage response) => response.Bytes.StartsWith(RefusalLine);

    public static ReadOnlySpan<byte> Write(TokenKeys keys, FlowId flow, Span<byte> text) => keys.Sign(TokenPurpose.Flow, flow.Bytes, default, text);

    /// <summary>Null when it is forged, or signed with a key that has been retired.</summary>
    public static FlowId? Read(TokenKeys keys, ReadOnlySpan<byte> text) =>
        keys.Verify(TokenPurpose.Flow, text, default) is { } payload ? FlowId.From(payload) : null;

    /// <summary>Tells an attempt at a token from the user name that some phones put in their outbound proxy's URI.</summary>
    public static bool IsClaimed(ReadOnlySpan<byte> user) => user.Length >= MinText;
}
