using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Client;

/// <summary>
/// The user agent of RFC 5626 §4: it keeps one registered flow to each outbound proxy, and sends requests over
/// whichever works. Made and used on the loop. For UDP proxies, the network needs a UDP listener.
/// </summary>
public sealed class OutboundClient : ITransactionUser, IFlowKeeper
{
    private readonly List<ClientRequest> _invites = [];
    private OutboundFlow? _lastHeard;

    public OutboundClient(SipLoop loop, INetwork network, IServerLocator locator, ClientOptions options)
    {
        if (options.Proxies.Count is 0 or > ClientOptions.MaxProxies)
            throw new ArgumentException($"Give from 1 to {ClientOptions.MaxProxies} outbound proxies.", nameof(options));
        Options = options;
        Engine = new SipEngine(loop, this, this);
        Aor = AddressOfRecord.ToUri(AddressOfRecord.Of(options.User, options.Domain));
        Flows = [.. options.Proxies.Select((proxy, index) => new OutboundFlow(this, network, locator, proxy, index + 1))];
        network.Start(Engine);
    }

    /// <summary>A flow has registered, answered a keep-alive, or failed.</summary>
    public event Action<OutboundFlow>? FlowChanged;

    public ClientOptions Options { get; }

    public SipEngine Engine { get; }

    public IReadOnlyList<OutboundFlow> Flows { get; }

    /// <summary>The user's SIP URI.</summary>
    public string Aor { get; }

    /// <summary>Must answer the request. Without it, OPTIONS gets 200 and all else 501.</summary>
    public Action<ServerTransaction>? OnRequest { get; set; }

    public Action<SipMessage>? OnAck { get; set; }

    /// <summary>The flow that last brought anything, and so the surest way to answer it.</summary>
    internal OutboundFlow? Liveliest => _lastHeard?.Flow is null ? Flows.FirstOrDefault(flow => flow.IsRegistered) : _lastHeard;

    /// <summary>Forms and registers every flow, and keeps doing so until <see cref="Stop"/>.</summary>
    public void Start()
    {
        foreach (OutboundFlow flow in Flows) flow.Start();
    }

    /// <summary>Closes every flow without unregistering, as a phone does that loses power.</summary>
    public void Stop()
    {
        foreach (OutboundFlow flow in Flows) flow.Stop();
    }

    /// <summary>Removes this device's bindings, then stops.</summary>
    public Task UnregisterAsync() => Task.WhenAll(Flows.Select(flow => flow.UnregisterAsync()).ToList());

    /// <summary>Which of <see cref="Flows"/> something arrived on.</summary>
    public OutboundFlow? FlowOf(Flow flow) => Flows.FirstOrDefault(own => own.Flow?.Is(flow) == true);

    void ITransactionUser.OnRequest(ServerTransaction transaction)
    {
        if (transaction.Method == SipMethod.Cancel) transaction.Respond(481);
        else if (OnRequest is not null) OnRequest(transaction);
        else transaction.Respond(transaction.Method == SipMethod.Options ? 200 : 501);
    }

    void ITransactionUser.OnAck(SipMessage ack, Flow flow) => OnAck?.Invoke(ack);

    /// <summary>The answer to an INVITE whose flow has closed may still come over another.</summary>
    void ITransactionUser.OnStrayResponse(SipMessage response, Flow flow) => _invites.Find(invite => invite.Matches(response))?.Accept(response);

    void IFlowKeeper.OnOpened(Flow flow) => flow.Close(CloseReason.Done);

    void IFlowKeeper.OnHeard(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes) => (_lastHeard = FlowOf(flow))?.OnHeard(kind, bytes);

    void IFlowKeeper.OnClosed(Flow flow, CloseReason reason) =>
        FlowOf(flow)?.Fail(reason == CloseReason.Unreachable ? "the proxy cannot be reached" : "the connection closed");

    /// <summary>
    /// The same on every flow, and at a name that resolves nowhere, as RFC 7118 has browsers do: the flow is the only
    /// way here. <c>ob</c> asks for a dialog to stay on it (§4.3).
    /// </summary>
    internal string ContactOn(Flow flow) =>
        $"<sip:{AddressOfRecord.EscapeUser(Options.User)}@d{Options.Instance.ToString("N")[^12..]}.invalid;transport={flow.Transport.UriName};ob>"
        + $";+sip.instance=\"<urn:uuid:{Options.Instance}>\"";

    internal void Announce(OutboundFlow flow) => FlowChanged?.Invoke(flow);

    internal void ExpectStrays(ClientRequest invite, bool expected)
    {
        if (expected) _invites.Add(invite);
        else _invites.Remove(invite);
    }
}
