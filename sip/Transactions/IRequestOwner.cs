using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip.Transactions;

/// <summary>Whoever is working on the answer to a server transaction.</summary>
public interface IRequestOwner
{
    /// <summary>The CANCEL has been answered. The INVITE still needs its final response.</summary>
    void OnCancel(ServerTransaction invite, SipMessage cancel);
}
