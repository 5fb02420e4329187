using System.IO.Hashing;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Dialogs;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Routing;

/// <summary>A request on its way through the registrar: the copies that go out, and the responses that go back.</summary>
internal abstract class ProxiedRequest : ResponseContext
{
    private readonly Origin _origin;
    private readonly ulong _loopMark;
    private readonly long _branchSeed;
    private readonly WayBack _wayBack;

    protected ProxiedRequest(Dispatch dispatch, ServerTransaction transaction, Origin origin, Party sender)
        : base(dispatch.Loop, transaction)
    {
        Dispatch = dispatch;
        Sender = sender;
        _origin = origin;
        _loopMark = dispatch.Loops.MarkFor(transaction.Request);
        _branchSeed = (long)(origin.Arrival.IsInternal ? XxHash3.HashToUInt64(transaction.Request.TopVia.Branch) : Entropy.Next());
        _wayBack = new WayBack(dispatch, transaction, sender, () => Abandon(default));
    }

    /// <summary>The user who proved to have sent it.</summary>
    public virtual string? Login => null;

    /// <summary>Whether a replica that has since died may have forwarded it already.</summary>
    public bool IsResumed => _origin.Arrival is LinkFlow { IsResumed: true };

    /// <summary>Whether a copy went out over the registrar's own listeners, where no other replica could take it up.</summary>
    public bool HasLeftTheTier { get; private set; }

    protected Dispatch Dispatch { get; }

    protected Party Sender { get; }

    protected virtual int OwnRoutes => 0;

    protected override int RingTime => Dispatch.Options.NoAnswerTimeout * 1000;

    /// <summary>Answers 482 if so.</summary>
    public bool HasLooped()
    {
        if (!LoopDetection.HasLooped(Transaction.Request, _loopMark)) return false;
        Transaction.Respond(482);
        return true;
    }

    /// <summary>Sends one copy.</summary>
    /// <param name="branch">Whose copy it is.</param>
    /// <param name="target">Where it goes.</param>
    /// <param name="next">Over what.</param>
    /// <param name="round">How many earlier copies were refused this same way.</param>
    public ClientTransaction Send(FailoverBranch branch, Target target, Flow next, int round)
    {
        SipMessage request = Transaction.Request;
        using Forwarding forwarding = Dispatch.Forward(request, _origin, OwnRoutes, target, next, Login);
        if (request.MayCreateDialog) forwarding.RecordRoute(TokenFor(target).Write(Dispatch.Keys, request.CallId, stackalloc byte[TokenKeys.MaxText]));
        AddHistory(forwarding.Edit, branch, target);
        _wayBack.Watch();
        HasLeftTheTier |= !next.IsInternal;
        return forwarding.Send(branch, next.IsInternal ? StableBranch(target, round) : Entropy.Next(), branch.Breadth, _loopMark);
    }

    /// <summary>Ends it on both sides at once. A 503 sends a server to its next choice, but a phone would take it for a failed flow.</summary>
    public void CutShort()
    {
        Abandon(default);
        _wayBack.Respond(Sender.Peer is null ? 480 : 503);
    }

    /// <summary>The 2xx has gone by another way, as through a replica since lost. Its repeats still pass, but nothing more may ring.</summary>
    public void OnAnsweredBefore()
    {
        Transaction.Accept();
        Abandon(CancelReasons.CompletedElsewhere);
    }

    /// <summary>The target has given a response of its own.</summary>
    public virtual void OnAnswered(Target target, int status)
    {
    }

    protected abstract DialogToken TokenFor(Target target);

    protected virtual void AddHistory(MessageEditor request, FailoverBranch branch, Target target)
    {
    }

    /// <summary>The branch is null for the refusal that ends the whole request.</summary>
    protected virtual void AddHistory(MessageEditor response, Branch? branch)
    {
    }

    protected sealed override void Deliver(MessageEditor response, Branch? branch)
    {
        TrustBoundary.Cross(response, fromTrusted: (branch as FailoverBranch)?.Current?.Party.IsTrusted == true, toTrusted: Sender.IsTrusted, login: null);
        AddHistory(response, branch);
        if (response.Message.Status < 300) Dispatch.Flows.Vouch(Transaction.Flow);
        _wayBack.Relay(response);
    }

    protected sealed override void Deliver(int status) => _wayBack.Respond(status);

    /// <summary>
    /// The same on every replica. When an edge resumes a request after a replica died, the edge that already has the
    /// copy takes the new one for a retransmission, and the phone sees nothing of it.
    /// </summary>
    private ulong StableBranch(Target target, int round)
    {
        using SipWriter way = SipWriter.Rent().Write($"{target.Party.Flow?.Bytes}{target.Party.Device} {round}");
        return XxHash3.HashToUInt64(way.Written, _branchSeed);
    }
}
