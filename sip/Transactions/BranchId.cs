using System.Buffers.Text;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Transactions;

/// <summary>Our Via branches: the magic cookie, 16 hex digits that name the transaction, then anything else.</summary>
internal static class BranchId
{
    public const int Digits = 16;

    public static ulong? Of(SipMessage message)
    {
        ReadOnlySpan<byte> branch = message.TopVia.Branch;
        return branch.Length >= Via.MagicCookie.Length + Digits
            && Utf8Parser.TryParse(branch.Slice(Via.MagicCookie.Length, Digits), out ulong id, out int read, 'x') && read == Digits
                ? id
                : null;
    }
}
