using EdgeTier.Edge.Draining;
using EdgeTier.Edge.Inspection;
using EdgeTier.Edge.Registrars;
using EdgeTier.Edge.Relaying;
using EdgeTier.Link;
using EdgeTier.Link.Sessions;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Proxy;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Edge;

/// <summary>
/// The edge proxy of RFC 5626 §5. Direction comes from the side that a request arrives on, not from comparing
/// addresses as §5.3 does, so a phone's request still works after its NAT rebinds or over its other flow.
/// Made and used on the loop.
/// </summary>
public sealed class EdgeProxy : ITransactionUser
{
    private readonly INetwork _network;
    private readonly SourceLimit _sourceLimit;
    private readonly FromPhone _fromPhone;
    private readonly ToPhone _toPhone;

    public EdgeProxy(SipLoop loop, INetwork network, IServerLocator locator, NodeIdentity self, TokenKeys keys, EdgeOptions options, ILogger log)
    {
        _network = network;
        Self = self;
        Keys = keys;
        Flows = new FlowTable(loop, options.FlowTimer, OnFlowLost);
        Local = new LocalFlows(self, network, Flows);
        Engine = new SipEngine(loop, this, Flows);
        _sourceLimit = new SourceLimit(loop, options.SourceRate);
        _fromPhone = new FromPhone(this);
        _toPhone = new ToPhone(this);
        Registrars = options.ForeignRegistrars.Count > 0
            ? new ForeignRegistrars(Engine, network, locator, options)
            : new LinkedRegistrars(this, _fromPhone, _toPhone, new EdgeInspector(this, network), log);
        if (Registrars is LinkedRegistrars linked) Flows.SilenceChanged += (flow, isSilent) => linked.ReportSilence(FlowId.Of(flow, self), isSilent);
        network.Start(Engine);
    }

    public NodeIdentity Self { get; }

    public SipEngine Engine { get; }

    public FlowTable Flows { get; }

    public EdgeCounters Counters { get; } = new();

    /// <summary>What to dial registrars with. Null in front of someone else's registrar.</summary>
    public ILinkHandler? LinkHandler => Registrars as ILinkHandler;

    public IReadOnlyList<LinkSession> Links => (Registrars as LinkedRegistrars)?.Sessions ?? [];

    /// <summary>Whether a call would work.</summary>
    public bool IsReady => !IsDraining && Registrars.AreReachable;

    public bool IsDraining { get; private set; }

    internal TokenKeys Keys { get; }

    internal LocalFlows Local { get; }

    internal IRegistrars Registrars { get; }

    /// <summary>Sends the phones elsewhere within the time given, and calls back once the process may end.</summary>
    public void Drain(TimeSpan limit, Action done)
    {
        IsDraining = true;
        _network.StopAccepting();
        Registrars.AnnounceDraining();
        new Drain(Engine, Flows, (long)limit.TotalMilliseconds, done).Start();
    }

    bool ITransactionUser.Ignores(ReadOnlySpan<byte> datagram)
    {
        if (!_fromPhone.Backlog.IsTooBusyToRefuse(datagram)) return false;
        Counters.Shed.Add(ShedReason.Overload);
        return true;
    }

    bool ITransactionUser.Admits(SipMessage request, Flow flow)
    {
        if (Registrars.Sent(request, flow)) return true;
        ShedReason? shed = !_sourceLimit.Admits(request, flow) ? ShedReason.SourceRate : !_fromPhone.Backlog.HasRoomFor(request) ? ShedReason.Overload : null;
        if (shed is { } reason) Counters.Shed.Add(reason);
        return shed is null;
    }

    void ITransactionUser.OnFull() => Counters.Shed.Add(ShedReason.Overload);

    bool ITransactionUser.IsOwnRoute(SipUri uri) => FlowToken.Read(Keys, uri.User) is not null;

    void ITransactionUser.OnRequest(ServerTransaction transaction)
    {
        // A foreign registrar pings us, but also its phones, and their Contacts need have no user part.
        bool fromRegistrar = Registrars.Sent(transaction.Request, transaction.Flow);
        bool mayBePing = !fromRegistrar || (!transaction.Flow.IsInternal && OwnRoutes.Of(transaction.Request, Keys).Flow is null);
        if ((mayBePing && Flows.TryAnswerPing(transaction)) || !ProxyChecks.Pass(transaction)) return;
        if (fromRegistrar) _toPhone.Relay(transaction);
        else _fromPhone.Relay(transaction);
    }

    void ITransactionUser.OnAck(SipMessage ack, Flow flow)
    {
        if (!ProxyChecks.HasHopsLeft(ack)) return;
        if (Registrars.Sent(ack, flow)) _toPhone.RelayAck(ack, flow);
        else _fromPhone.RelayAck(ack, flow);
    }

    void ITransactionUser.OnStrayResponse(SipMessage response, Flow flow)
    {
        if (response is { Method: SipMethod.Invite, Status: >= 200 and < 300 } && !flow.IsInternal && _sourceLimit.Admits(response, flow))
            _fromPhone.RelayStrayAnswer(response, flow);
    }

    private void OnFlowLost(Flow flow, CloseReason reason, IReadOnlyList<string> users) =>
        Registrars.ReportClosed(FlowId.Of(flow, Self), users, reason);
}
