using System.Runtime.InteropServices;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>Matches responses (RFC 3261 §17.1.3) and closed flows (§17.1.4) to client transactions.</summary>
internal sealed class ClientTransactions(SipEngine engine)
{
    private readonly Dictionary<(ulong Branch, SipMethod Method), ClientTransaction> _all = [];
    private readonly Dictionary<Flow, ClientTransaction> _firstPending = new(FlowComparer.Instance);

    public int Count => _all.Count;

    public ClientTransaction Start(Flow flow, ulong branch, SipMethod method, byte[] request, IResponseHandler? handler)
    {
        ClientTransaction transaction = method == SipMethod.Invite
            ? new InviteClientTransaction(engine, branch, flow, request, handler)
            : new NonInviteClientTransaction(engine, branch, method, flow, request, handler);
        _all[(branch, method)] = transaction;
        ref ClientTransaction? first = ref CollectionsMarshal.GetValueRefOrAddDefault(_firstPending, flow, out _);
        transaction.NextOnFlow = first;
        first?.PreviousOnFlow = transaction;
        first = transaction;

        transaction.Start();
        if (!flow.IsOpen) FailLater(transaction);
        return transaction;
    }

    /// <summary>Any flow on the right side will do: a phone's NAT may have rebound since the request left.</summary>
    public ClientTransaction? Find(SipMessage response, Flow flow) =>
        BranchId.Of(response) is { } branch && _all.TryGetValue((branch, response.Method), out ClientTransaction? transaction)
        && transaction.Flow.IsInternal == flow.IsInternal
            ? transaction
            : null;

    public bool AnyPendingOn(Flow flow) => _firstPending.ContainsKey(flow);

    public void FailAll(Flow flow)
    {
        // Handlers may start new transactions on the same UDP flow, and those have not failed.
        List<ClientTransaction>? failed = null;
        for (ClientTransaction? next = _firstPending.GetValueOrDefault(flow); next is not null; next = next.NextOnFlow) (failed ??= []).Add(next);
        failed?.Reverse();
        failed?.ForEach(FailLater);
    }

    public void OnSettled(ClientTransaction transaction)
    {
        (ClientTransaction? previous, ClientTransaction? next) = (transaction.PreviousOnFlow, transaction.NextOnFlow);
        next?.PreviousOnFlow = previous;
        if (previous is not null) previous.NextOnFlow = next;
        else if (next is not null) _firstPending[transaction.Flow] = next;
        else _firstPending.Remove(transaction.Flow);
        transaction.PreviousOnFlow = transaction.NextOnFlow = null;
    }

    public void Remove(ClientTransaction transaction)
    {
        // A resumed request reuses its branch, and takes the old transaction's place.
        (ulong, SipMethod) key = (transaction.Branch, transaction.Method);
        if (_all.Remove(key, out ClientTransaction? holder) && holder != transaction) _all[key] = holder;
    }

    private void FailLater(ClientTransaction transaction) => engine.Loop.Post(() => transaction.Fail(TransactionFailure.FlowClosed));
}
