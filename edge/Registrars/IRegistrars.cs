using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Edge.Registrars;

/// <summary>The side of an edge that faces away from the phones.</summary>
internal interface IRegistrars
{
    bool AreReachable { get; }

    /// <summary>Whether they went so recently that a request should wait for them.</summary>
    bool AreExpectedBack { get; }

    /// <summary>Whether a request arrived from this side.</summary>
    bool Sent(SipMessage request, Flow flow);

    /// <summary>Where to send a phone's message, or null while there is nowhere.</summary>
    Flow? FlowFor(SipMessage message, Flow phone, FlowId id, bool resumed);

    void NoteFailure(Flow flow);

    void ReportClosed(FlowId flow, IReadOnlyList<string> users, CloseReason reason);

    void AnnounceDraining();
}
