using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip.Transactions;

/// <summary>Whoever started a client transaction. It hears of a final response or a failure, never both.</summary>
public interface IResponseHandler
{
    /// <summary>Whether a request that may have been lost should still be repeated.</summary>
    bool IsWanted => true;

    /// <summary>An INVITE may get many 2xx (RFC 6026 §7.2).</summary>
    void OnResponse(ClientTransaction transaction, SipMessage response);

    void OnFailure(ClientTransaction transaction, TransactionFailure failure);
}
