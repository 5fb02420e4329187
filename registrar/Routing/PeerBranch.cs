using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Registrar.Routing;

/// <summary>RFC 3263 §4.3: one server after another, until one gives an answer other than 503.</summary>
internal sealed class PeerBranch(Dispatch dispatch, ProxiedRequest request, PeerHealth health, List<Target> servers) : FailoverBranch(dispatch, request)
{
    private int _next;

    // RFC 3261 §16.7 step 6: to pass on a 503 would say that we are the one who is down.
    private int _failure = 500;

    /// <summary>Why the branch left the last server that it tried.</summary>
    public int LastFailure => Attempts is [.., { IsLive: true }] || _failure == 408 ? 408 : 503;

    /// <summary>A server that is alive has sent its 100 by then, to any request (RFC 4320 §4.1).</summary>
    protected override int Patience => 4_000;

    protected override void Seek()
    {
        if (Attempts is [.., { IsLive: true } silent]) MarkDown(silent);
        while (_next < servers.Count)
        {
            Target server = servers[_next++];
            if (!IsSecureEnough(server))
            {
                _failure = 480;
            }
            else if (Dispatch.Reach.To(server.Party).Flow is { } flow)
            {
                Try(server, flow);
                return;
            }
        }

        if (!HasLiveAttempt) GiveUp(_failure);
    }

    protected override bool IsFailureOfWay(Attempt attempt, SipMessage response) => response.Status == 503;

    protected override void OnWayFailed(Attempt attempt, int status)
    {
        MarkDown(attempt);
        _failure = status == 408 ? 408 : 500;
    }

    private void MarkDown(Attempt attempt) => health.MarkDown(attempt.Transaction.Flow.Transport, attempt.Transaction.Flow.Remote);
}
