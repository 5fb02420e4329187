using System.Net;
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
    private readonly IReadOnlyList<IPNetwork> _sources;

    public ForeignRegistrars(SipEngine engine, INetwork network, IServerLocator locator, EdgeOptions options)
    {
        _sources = options.RegistrarSources;
        _flows = new PeerFlows(engine.Loop, network);
        _group = new PeerGroup(engine, _flows, locator, new PeerHealth(engine.Loop), options.ForeignRegistrars);
    }

    public bool AreReachable => _group.AnyIsUp;

    public bool AreExpectedBack => false;

    public bool Sent(SipMessage request, Flow flow) => SenderOf(request, flow) is not null || IsSource(flow.Remote);

    /// <summary>
    /// Replicas of a foreign registrar need not share nonces or dialogs. So a dialog stays with its own for as long as
    /// that answers at all, as one does that is winding down, and all else goes to the first that is up.
    /// </summary>
    public Flow? FlowFor(SipMessage message, Flow phone, FlowId id, bool resumed)
    {
        PeerAddress? own = message.IsInDialog ? RegistrarMark.Find(message, _group.Addresses) : null;
        return (own is { } holder && _group.Health.Answers(holder) ? own : _group.Preferred) is { } address ? _flows.To(address) : null;
    }

    public string? MarkTo(Flow registrar) => RegistrarMark.Of(registrar.Remote);

    /// <summary>A sender behind a virtual address is taken for the one that the phone registered with.</summary>
    public string? MarkFrom(SipMessage request, Flow registrar) =>
        (SenderOf(request, registrar) ?? RegistrarMark.Find(request, _group.Addresses)) is { } sender ? RegistrarMark.Of(sender.Endpoint) : null;

    public void NoteFailure(Flow flow) => _group.Health.MarkDown(flow.Transport, flow.Remote);

    public void ReportClosed(FlowId flow, IReadOnlyList<string> users, CloseReason reason)
    {
        // SIP has no way to say it.
    }

    public void AnnounceDraining()
    {
        // Nor this.
    }

    /// <summary>
    /// A registrar is known by its address and port. One that opens a connection of its own does so from any port,
    /// so there it is the Via that has to name the right one.
    /// </summary>
    private PeerAddress? SenderOf(SipMessage request, Flow flow)
    {
        foreach (PeerAddress registrar in _group.Addresses)
        {
            if (!registrar.Endpoint.HasAddressOf(flow.Remote)) continue;
            if (registrar.Endpoint.Port == flow.Remote.Port) return registrar;
            if (flow.IsReliable && request.TopVia.TryGetSentBy(out _, out int? port)
                && (port ?? PeerUri.DefaultPort(flow.Transport)) == registrar.Endpoint.Port) return registrar;
        }

        return null;
    }

    private bool IsSource(Endpoint remote) => _sources.Count > 0 && remote.Address is var address && _sources.Any(source => source.Contains(address));
}
