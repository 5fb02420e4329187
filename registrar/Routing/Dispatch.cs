using System.IO.Hashing;
using System.Text;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Dialogs;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Routing;

/// <summary>What it takes to send a request to a target, and the edits that every such request gets.</summary>
internal sealed record Dispatch(
    SipEngine Engine, FlowTable Flows, TokenKeys Keys, LocationService Location, Reach Reach, RegistrarOptions Options, RegistrarCounters Counters,
    RecentFailures Failures)
{
    public SipLoop Loop => Engine.Loop;

    public MissingAcks MissingAcks { get; } = new(Engine.Loop);

    public LoopDetection Loops { get; } = new((long)XxHash3.HashToUInt64(Encoding.ASCII.GetBytes(Options.Domains[0])));

    /// <param name="request">As it arrived.</param>
    /// <param name="origin">From where.</param>
    /// <param name="ownRoutes">How many of its Route values are ours.</param>
    /// <param name="target">Where it goes.</param>
    /// <param name="next">Over what.</param>
    /// <param name="login">The user who proved to have sent it, if any.</param>
    public Forwarding Forward(SipMessage request, Origin origin, int ownRoutes, Target target, Flow next, string? login)
    {
        var forwarding = new Forwarding(Engine, request, origin.Arrival, next);
        forwarding.Route(target.Route is null ? ownRoutes : request.Values(HeaderName.Route).Count, target.Route, target.Uri);
        Authenticator.RemoveOurCredentials(forwarding.Edit);
        TrustBoundary.Cross(forwarding.Edit, fromTrusted: origin.Trust == Trust.Peer, toTrusted: target.Party.IsTrusted, login);
        return forwarding;
    }
}
