using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transactions;

namespace EdgeTier.Registrar.Routing;

/// <summary>Tells the counters, the trace and the user's recent failures how a <see cref="DeviceBranch"/> fares once a flow has failed it.</summary>
internal sealed class FailoverRecord(Dispatch dispatch, ServerTransaction transaction, bool inDialog, long startedAt)
{
    private string? _aor;
    private bool _ended;

    public void Skipped(Target target, FlowFailure why)
    {
        dispatch.Engine.Tracer?.OnSkipped(transaction, $"{target.Party.Flow}", why.ToString());
        Failed(target, why);
    }

    /// <param name="target">Whose flow.</param>
    /// <param name="why">Null if an edge of the tier found out, and so has counted it.</param>
    public void Failed(Target target, FlowFailure? why)
    {
        if (why is { } ours) dispatch.Counters.FlowsFailed.Add(ours);
        Note(target, Wording.Of(why ?? FlowFailure.Closed, target.Party.Flow));
    }

    public void Note(Target target, string why)
    {
        _aor = target.Party.Aor;
        dispatch.Failures.Note(_aor, $"{transaction.Method.Name} could not use a flow: {why}", target.Party.Flow, transaction);
    }

    public void End(FailoverOutcome outcome)
    {
        if (_ended) return;
        _ended = true;
        dispatch.Counters.FailoverTime(outcome).Add(dispatch.Loop.Now - startedAt);
        if (outcome == FailoverOutcome.Reached && inDialog) dispatch.Counters.Rescues++;
        if (outcome == FailoverOutcome.Unreachable) dispatch.Failures.Note(_aor, $"{transaction.Method.Name} found no working flow to a device", null, transaction);
    }
}
