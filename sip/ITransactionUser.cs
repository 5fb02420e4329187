using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip;

/// <summary>The policy on top of a <see cref="SipEngine"/>: an edge, a registrar or a phone. It sees only well-formed messages.</summary>
public interface ITransactionUser
{
    /// <summary>A new request. A CANCEL comes here only when it matches nothing.</summary>
    void OnRequest(ServerTransaction transaction);

    /// <summary>The ACK of a 2xx, which has no transaction.</summary>
    void OnAck(SipMessage ack, Flow flow);

    /// <summary>Asked of each datagram before it is even parsed. One that is ignored gets no answer.</summary>
    bool Ignores(ReadOnlySpan<byte> datagram) => false;

    /// <summary>Asked before any state is made. A request that is not admitted gets 503.</summary>
    bool Admits(SipMessage request, Flow flow) => true;

    /// <summary>A request got 503 because the table of transactions is full.</summary>
    void OnFull()
    {
    }

    /// <summary>Whether this is a URI that we put in Record-Route.</summary>
    bool IsOwnRoute(SipUri uri) => false;

    /// <summary>A response that matches no transaction. RFC 6026 §7.3 has it dropped.</summary>
    void OnStrayResponse(SipMessage response, Flow flow)
    {
    }
}
