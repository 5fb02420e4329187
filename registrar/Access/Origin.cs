using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Access;

/// <summary>Where a request came from.</summary>
/// <param name="Arrival">A link, or a flow of our own listeners.</param>
/// <param name="Flow">The flow on which it entered the tier.</param>
/// <param name="Trust">What its source address is good for.</param>
internal readonly record struct Origin(Flow Arrival, FlowId Flow, Trust Trust)
{
    /// <summary>Whether it is a configured server on our own listeners, which can be reached again without this flow.</summary>
    public bool IsServer => Trust != Trust.None && !Arrival.IsInternal;

    /// <summary>The sender's address. Behind another vendor's edge, that is what the edge noted in the sender's Via (RFC 3261 §18.2.1).</summary>
    public Endpoint SourceOf(SipMessage request)
    {
        if (!IsServer || Trust != Trust.Edge) return Arrival.Remote;
        var via = new Via(request.Values(HeaderName.Via)[1]);
        if (!via.TryGetSentBy(out ReadOnlySpan<byte> host, out int? port)) return Arrival.Remote;
        return Endpoint.FromHost(via.Parameters["received"u8], port ?? 0) ?? Endpoint.FromHost(host, port ?? 0) ?? Arrival.Remote;
    }
}
