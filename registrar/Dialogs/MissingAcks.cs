using System.IO.Hashing;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Dialogs;

/// <summary>The INVITEs whose 2xx is being repeated, which shows that an ACK is not getting through. A call that goes well leaves nothing here.</summary>
internal sealed class MissingAcks(SipLoop loop)
{
    private readonly RecentMap<ulong, bool> _invites = new(loop, SipTimers.Timeout, 65_536);

    public void Note(SipMessage repeatedAnswer) => _invites.Set(KeyOf(repeatedAnswer), true);

    public bool Include(SipMessage ack) => !_invites.IsEmpty && _invites.TryGet(KeyOf(ack), out _);

    private static ulong KeyOf(SipMessage message) => XxHash3.HashToUInt64(message.CallId, message.CSeq);
}
