using EdgeTier.Link;
using EdgeTier.Link.Inspection;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Access;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Dialogs;
using EdgeTier.Registrar.Inspection;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Registrar.Registration;
using EdgeTier.Registrar.Routing;
using EdgeTier.Registrar.Users;
using EdgeTier.Sip;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar;

/// <summary>The registrar and authoritative proxy of RFC 5626 §6 and §7. Made and used on the loop.</summary>
public sealed class RegistrarServer : ITransactionUser
{
    private readonly IBindingStore _store;
    private readonly SourceLimit _sourceLimit;
    private readonly Origins _origins;
    private readonly EdgeLinks _edges;
    private readonly SilentFlows _silent;
    private readonly RegisterHandler _registrations;
    private readonly Router _router;
    private readonly DialogRouter _dialogs;

    public RegistrarServer(
        SipLoop loop, INetwork network, IServerLocator locator, NodeIdentity self, TokenKeys keys,
        IBindingStore store, IUserDirectory users, RegistrarOptions options, ILogger log)
    {
        _store = store;
        _sourceLimit = new SourceLimit(loop, options.SourceRate);
        _origins = new Origins(self, options);
        Self = self;

        var failures = new RecentFailures(loop, self.Name, log);
        var calls = new StoreCalls(loop, Counters, log);
        var location = new LocationService(loop, store, locator, calls, options);
        Flows = new FlowTable(loop, options.FlowTimer, (flow, reason, lost) =>
        {
            location.Retire(lost, FlowId.Of(flow, self), moving: false, closedAt: loop.UnixNow);
            failures.NoteClosed(lost, FlowId.Of(flow, self), reason);
        });
        Engine = new SipEngine(loop, this, Flows);
        var local = new LocalFlows(self, network, Flows);
        _edges = new EdgeLinks(self, Engine, location, new RestartSweep(loop, self, options.Domains, local, store, calls), failures, log);
        _silent = new SilentFlows(_edges, local);
        new StoreWatch(loop, store, _edges).Start();

        var peers = new PeerFlows(loop, network);
        var reach = new Reach(loop, _edges, local, _silent, peers);
        var dispatch = new Dispatch(Engine, Flows, keys, location, reach, options, Counters, failures);
        var authenticator = new Authenticator(loop, keys, users, calls, options, Counters, failures, log);
        _registrations = new RegisterHandler(loop, store, calls, authenticator, Flows, keys, options, failures);
        _router = new Router(dispatch, authenticator, users, calls, new Outside(dispatch, peers, locator, options));
        _dialogs = new DialogRouter(dispatch);
        _edges.Lost += _dialogs.RepeatAcks;
        Inquiries = new Inquiries(this, new PodInspector(self, Engine, network, Flows, keys));
        Users = new UserInspector(dispatch, store, users, Inquiries);
        _edges.OtherFrame += Inquiries.OnFrame;
        network.Start(Engine);
    }

    public NodeIdentity Self { get; }

    public SipEngine Engine { get; }

    /// <summary>Those of the registrar's own listeners.</summary>
    public FlowTable Flows { get; }

    public RegistrarCounters Counters { get; } = new();

    /// <summary>What to accept edges with.</summary>
    public ILinkHandler LinkHandler => _edges;

    public IReadOnlyList<LinkSession> Links => _edges.Sessions;

    /// <summary>Whether a call would work.</summary>
    public bool IsReady => !IsDraining && _store.IsAvailable;

    public bool IsDraining => _edges.IsDraining;

    internal Inquiries Inquiries { get; }

    internal UserInspector Users { get; }

    /// <summary>Which flows are live at this moment. The result may be used off the loop.</summary>
    public Liveness SnapshotLiveness() => new(Links, _silent.Fingerprints);

    /// <summary>Sends the edges to other replicas, and calls back once the process may end.</summary>
    public void Drain(TimeSpan limit, Action done)
    {
        _edges.AnnounceDraining();
        new RegistrarDrain(Engine, (long)limit.TotalMilliseconds, done).Start();
    }

    bool ITransactionUser.Admits(SipMessage request, Flow flow)
    {
        if (flow.IsInternal || _origins.TrustOf(flow) != Trust.None || _sourceLimit.Admits(request, flow)) return true;
        Counters.Shed.Add(ShedReason.SourceRate);
        return false;
    }

    void ITransactionUser.OnFull() => Counters.Shed.Add(ShedReason.Overload);

    bool ITransactionUser.IsOwnRoute(SipUri uri) => DialogToken.IsClaimed(uri.User);

    void ITransactionUser.OnRequest(ServerTransaction transaction)
    {
        if (Flows.TryAnswerPing(transaction) || !ProxyChecks.Pass(transaction)) return;
        Origin origin = _origins.Of(transaction.Flow);
        if (transaction.Method == SipMethod.Cancel) transaction.Respond(481);
        else if (transaction.Method == SipMethod.Register) _registrations.Handle(transaction, origin);
        else if (transaction.Request.IsInDialog) _dialogs.Route(transaction, origin);
        else _router.Route(transaction, origin);
    }

    /// <summary>
    /// The answer to a call that a dead replica forwarded. Its next Via names the caller's edge, where it counts only
    /// if it matches a transaction.
    /// </summary>
    void ITransactionUser.OnStrayResponse(SipMessage response, Flow flow)
    {
        if (response is not { Method: SipMethod.Invite, Status: >= 200 and < 300 } || flow is not LinkFlow from) return;
        if (_edges.Find(new Via(response.Values(HeaderName.Via)[1])) is not { } edge) return;
        _dialogs.OnStrayAnswer(response);
        using var edit = MessageEditor.Of(response);
        edit.RemoveFirst(HeaderName.Via, 1);
        TrustBoundary.Cross(edit, fromTrusted: false, toTrusted: false, login: null);
        ReadOnlySpan<byte> answer = edit.Build();
        Engine.Send(new LinkFlow(edge, from.Phone), answer);

        // It may be our own call, answered on a copy whose link has since broken. The later copies must stop.
        if (SipMessage.Parse(answer) is { Defect: Defect.None } passed && Engine.InviteOf(passed, from)?.Owner is ProxiedRequest call) call.OnAnsweredBefore();
    }

    void ITransactionUser.OnAck(SipMessage ack, Flow flow)
    {
        if (ProxyChecks.HasHopsLeft(ack)) _dialogs.RouteAck(ack, _origins.Of(flow));
    }
}
