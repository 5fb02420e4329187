using EdgeTier.Link.Tokens;
using EdgeTier.Sip;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Registrars;

/// <summary>Someone else's registrar, reached over plain SIP. It learns of a closed flow from the 430, as RFC 5626 has it.</summary>
internal sealed class ForeignRegistrars : IRegistrars
{
    private readonly PeerFlows _flows;
    private readonly PeerGroup _group;

    public ForeignRegistrars(SipEngine engine, INetwork network, IServerLocator locator, IReadOnlyList<PeerUri> registrars)
    {
        _flows = new PeerFlows(engine.Loop, network);
        _group = new PeerGroup(engine, _flows, locator, new PeerHealth(engine.Loop), registrars);
    }

    public bool AreReachable => _group.AnyIsUp;

    public bool AreExpectedBack => false;

    /// <summary>
    /// A registrar is known by its address and port. One that opens a connection of its own does so from any port,
    /// so there it is the Via that has to name the right one.
    /// </summary>
    public bool Sent(SipMessage request, Flow flow)
    {
        foreach (PeerAddress registrar in _group.Addresses)
        {
            if (!registrar.Endpoint.HasAddressOf(flow.Remote)) continue;
            if (registrar.Endpoint.Port == flow.Remote.Port) return true;
            if (flow.IsReliable && request.TopVia.TryGetSentBy(out _, out int? port)
                && (port ?? PeerUri.DefaultPort(flow.Transport)) == registrar.Endpoint.Port) return true;
        }

        return false;
    }

    /// <summary>Always the first that is up: replicas of a foreign registrar need not share nonces or dialogs.</summary>
    public Flow? FlowFor(SipMessage message, Flow phone, FlowId id, bool resumed) => _group.Preferred is { } address ? _flows.To(address) : null;

    public void NoteFailure(Flow flow) => _group.Health.MarkDown(flow.Transport, flow.Remote);

    public void ReportClosed(FlowId flow, IReadOnlyList<string> users, CloseReason reason)
    {
        // SIP has no way to say it.
    }

    public void AnnounceDraining()
    {
        // Nor this.
    }
}
