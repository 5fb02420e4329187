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

    /// <summary>URI parameters for our Path or Record-Route in a request to a registrar, which lead later ones to the same.</summary>
    string? MarkTo(Flow registrar);

    /// <summary>The same, for a request from a registrar.</summary>
    string? MarkFrom(SipMessage request, Flow registrar);

    /// <summary>The flow to a registrar has broken.</summary>
    void NoteFailure(Flow flow);

    void ReportClosed(FlowId flow, IReadOnlyList<string> users, CloseReason reason);

    void AnnounceDraining();
}
