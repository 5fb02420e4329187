using System.IO.Hashing;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>Hashes that match requests to server transactions. Their seed is secret, so peers cannot aim for a collision.</summary>
internal static class TransactionKey
{
    private static readonly long Seed = Entropy.NewSeed();

    /// <summary>
    /// RFC 3261 §17.2.3, with Call-ID and CSeq in place of sent-by: some phones rewrite sent-by in mid-transaction on
    /// learning their public address, and some reuse branches.
    /// </summary>
    public static UInt128 Of(SipMessage request, Flow flow, bool asInvite)
    {
        using SipWriter text = Start(request, flow);
        Via via = request.TopVia;
        ReadOnlySpan<byte> branch = via.Branch;
        text.Write(asInvite ? "INVITE"u8 : request.MethodText).Write(branch);
        if (!branch.StartsWith(Via.MagicCookie) || branch.Length == Via.MagicCookie.Length)
            text.Write($"\n{via.Sender}\n{request.RequestUriText}\n{request.From.Tag}");
        return XxHash128.HashToUInt128(text.Written, Seed);
    }

    /// <summary>What an INVITE and its CANCEL share even when they came by different paths.</summary>
    public static UInt128 OfCall(SipMessage request, Flow flow)
    {
        using SipWriter text = Start(request, flow);
        return XxHash128.HashToUInt128(text.Write(request.From.Tag).Written, Seed);
    }

    // The side is part of every key, so that nothing from outside can touch a transaction from inside the tier.
    private static SipWriter Start(SipMessage request, Flow flow) =>
        SipWriter.Rent().Write(flow.IsInternal ? "i"u8 : "e"u8).Write(request.CallId).Write($"\n{request.CSeq}\n");
}
