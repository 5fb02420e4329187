using System.IO.Hashing;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Sip.Proxy;

/// <summary>RFC 5393 §4.2: a forking proxy marks its branches with what it routed on, and refuses to route on the same again.</summary>
/// <param name="seed">Tells this proxy's marks from those of another. Its replicas share it.</param>
public sealed class LoopDetection(long seed)
{
    public ulong MarkFor(SipMessage request)
    {
        using SipWriter fields = SipWriter.Rent().Write($"{request.RequestUriText}\n{request.CallId}\n{request.CSeq}").Copy(request, HeaderName.Route);
        return (uint)XxHash3.HashToUInt64(fields.Written, seed) | 1;
    }

    public static bool HasLooped(SipMessage request, ulong mark)
    {
        using SipWriter text = SipWriter.Rent().Write($".{mark:x8}");
        foreach (ReadOnlySpan<byte> via in request.Values(HeaderName.Via))
        {
            ReadOnlySpan<byte> branch = new Via(via).Branch;
            if (branch.Length == Via.MagicCookie.Length + BranchId.Digits + text.Length && branch.EndsWith(text.Written)) return true;
        }

        return false;
    }
}
