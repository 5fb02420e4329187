using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar.Bindings;

/// <summary>Brings the answers of the store and the user directory back to the loop, and decides what their failure means.</summary>
internal sealed class StoreCalls(SipLoop loop, RegistrarCounters counters, ILogger log)
{
    /// <summary>For a request that cannot go on without the answer, and so gets 503 if there is none.</summary>
    public void For<T>(ServerTransaction transaction, ValueTask<T> call, Action<T> then)
    {
        if (call.IsCompletedSuccessfully) then(call.Result);
        else Later(transaction, call, then);
    }

    /// <summary>For work that can do without the answer.</summary>
    public void OrElse<T>(ValueTask<T> call, Action<T> then, Action failed) => loop.Await(call, then, fault =>
    {
        Note(fault);
        failed();
    });

    public void Note(Exception fault)
    {
        if (fault is not StoreException)
        {
            loop.Report(fault);
            return;
        }

        counters.StoreFailures++;
        log.StoreFailed(fault.Message);
    }

    private void Later<T>(ServerTransaction transaction, ValueTask<T> call, Action<T> then) => loop.Await(
        call,
        result =>
        {
            // It may have been cancelled meanwhile.
            if (transaction.IsPending) then(result);
        },
        fault =>
        {
            Note(fault);
            counters.Shed.Add(ShedReason.StoreDown);
            transaction.RespondUnavailable();
        });
}
