using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Flows;

/// <summary>How many requests one address may send. Calls in progress and OPTIONS pings have allowances of their own, which a storm of registrations cannot use up.</summary>
public sealed class SourceLimit(SipLoop loop, int perSecond)
{
    /// <summary>With its burst, enough for a thousand two-flow phones behind one NAT to be challenged and register at once.</summary>
    public const int DefaultRate = 1000;

    private const int BurstSeconds = 5;

    private readonly RateLimit _limit = new(loop, perSecond, perSecond * BurstSeconds);

    public bool Admits(SipMessage request, Flow flow) => perSecond == 0 || _limit.TryTake(flow.Remote, request.IsInDialog ? 1 : request.IsPing ? 2 : 0);
}
