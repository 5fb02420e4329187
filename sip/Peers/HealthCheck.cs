using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Peers;

/// <summary>One OPTIONS to a server. Any answer but 503 means that it is up, since many refuse OPTIONS yet take calls.</summary>
internal sealed class HealthCheck(Flow flow, PeerHealth health) : Timed, IResponseHandler
{
    private const int Patience = 4_000;

    public static void Start(SipEngine engine, Flow flow, PeerUri server, PeerHealth health)
    {
        var check = new HealthCheck(flow, health);
        ulong branch = Entropy.Next();
        using SipWriter options = Requests.Ping(flow, server.ToString(), branch);
        engine.StartTransaction(flow, branch, SipMethod.Options, options.Written, check);
        engine.Loop.Schedule(check, Patience);
    }

    public void OnResponse(ClientTransaction transaction, SipMessage response) => Decide(response.Status);

    public void OnFailure(ClientTransaction transaction, TransactionFailure failure) => Decide(null);

    protected internal override void OnDue() => health.MarkDown(flow.Transport, flow.Remote);

    private void Decide(int? status)
    {
        // By the time a late answer or the timeout comes, a newer check knows better.
        if (!IsScheduled) return;
        Unschedule();
        if (status is null or 503) health.MarkDown(flow.Transport, flow.Remote, answers: status is not null);
        else health.MarkUp(flow.Transport, flow.Remote);
    }
}
