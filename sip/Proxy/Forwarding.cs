using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Proxy;

/// <summary>The copy of a request that goes to one next hop (RFC 3261 §16.6). Edit it, route it, then send it once.</summary>
public readonly ref struct Forwarding
{
    /// <summary>RFC 5393 §5.3.3.</summary>
    public const int MaxBreadth = 60;

    private const int LargestDatagram = 65_507;
    private const int RoomForEdits = 1024;

    private readonly SipEngine _engine;
    private readonly Flow _from;
    private readonly Flow _next;

    public Forwarding(SipEngine engine, SipMessage request, Flow from, Flow next)
    {
        _engine = engine;
        _from = from;
        _next = next;
        Edit = MessageEditor.Of(request);
        if (!from.IsInternal) Edit.StampVia(from.Remote);
        Edit.Set(HeaderName.MaxForwards, $"{Math.Min(request[HeaderName.MaxForwards].AsNumber() - 1 ?? 70, 255)}");
    }

    public MessageEditor Edit { get; }

    public static int BreadthOf(SipMessage request) => (int)Math.Min(request[HeaderName.MaxBreadth].AsNumber() ?? MaxBreadth, MaxBreadth);

    /// <summary>A flow is used at any size (RFC 5626 §3.1 over RFC 3261 §18.1.1), but a datagram has its limit.</summary>
    public static bool Fits(SipMessage request, Flow next) => next.IsReliable || request.Bytes.Length <= LargestDatagram - RoomForEdits;

    /// <summary>Steps 2, 6 and 7.</summary>
    /// <param name="consumed">How many Route values to drop from the top.</param>
    /// <param name="pushed">Route values to put on top, such as a binding's Path.</param>
    /// <param name="target">The new Request-URI, or nothing to keep it.</param>
    public void Route(int consumed, scoped ReadOnlySpan<byte> pushed = default, scoped ReadOnlySpan<byte> target = default)
    {
        SipMessage request = Edit.Message;

        // RFC 5630 §5.3: a new target neither upgrades nor downgrades the request.
        if (new SipUri(target) is { IsSip: true } uri && uri.IsSecure != request.RequestUri.IsSecure)
            target = (byte[])[.. uri.IsSecure ? "sip"u8 : "sips"u8, .. target[uri.Scheme.Length..]];

        ReadOnlySpan<byte> first = pushed.IsEmpty ? request.Values(HeaderName.Route)[consumed] : pushed[..pushed.LengthBefore(',')];
        if (!_next.IsInternal && !first.IsEmpty && new NameAddress(first.TrimBlanks()).Uri is { IsValid: true } hop && !hop.Parameters.Has("lr"u8))
        {
            // The next hop is a strict router.
            Edit.Append(HeaderName.Route, $"<{(target.IsEmpty ? request.RequestUriText : target)}>");
            target = hop.WithoutHeaders;
            if (pushed.IsEmpty) consumed++;
            else pushed = pushed[first.Length..].TrimStart(", "u8);
        }

        Edit.RemoveFirst(HeaderName.Route, consumed);
        if (!pushed.IsEmpty) Edit.Prepend(HeaderName.Route, $"{pushed}");
        if (!target.IsEmpty) Edit.Replace(request.RequestUriText, $"{target}");
    }

    /// <summary>Step 4. Two values when the two sides know us by different addresses or transports (RFC 5658). A link needs none of its own.</summary>
    public void RecordRoute(scoped ReadOnlySpan<byte> token, string? parameters = null)
    {
        if (!_from.IsInternal && !_next.IsInternal && (_from.Transport != _next.Transport || _from.SentBy != _next.SentBy))
            AddSelf(HeaderName.RecordRoute, token, _from, parameters: parameters);
        AddSelf(HeaderName.RecordRoute, token, _next.IsInternal ? _from : _next, parameters: parameters);
    }

    /// <summary>Adds a Path or Record-Route value that leads the peer on a flow back to us.</summary>
    public void AddSelf(HeaderName header, scoped ReadOnlySpan<byte> token, Flow facing, bool outbound = false, string? parameters = null)
    {
        // RFC 5630 §3.1.3: a sips: request keeps sips: on its secure hops. Phones that registered sip: over TLS need transport=tls.
        bool sips = facing.Transport.IsSecure && Edit.Message.RequestUri.IsSecure;
        string? transport = facing.Transport == (sips ? Transport.Tls : Transport.Udp) ? null : facing.Transport.UriName;
        Edit.Prepend(
            header,
            $"<{(sips ? "sips:" : "sip:")}{token}@{facing.SentBy}{(transport is null ? "" : ";transport=")}{transport}{parameters};lr{(outbound ? ";ob" : "")}>");
    }

    /// <summary>Steps 8 to 11.</summary>
    /// <param name="handler">Hears the responses.</param>
    /// <param name="branch">Unique to this copy.</param>
    /// <param name="breadth">This copy's share of Max-Breadth.</param>
    /// <param name="loopMark">From <see cref="LoopDetection"/>, or 0.</param>
    public ClientTransaction Send(IResponseHandler handler, ulong branch, int breadth, ulong loopMark = 0) =>
        _engine.StartTransaction(_next, branch, Edit.Message.Method, Build(branch, breadth, loopMark), handler);

    /// <summary>The ACK of a 2xx has no transaction (RFC 3261 §16.11).</summary>
    public void SendAck() => _engine.Send(_next, Build(Entropy.Next(), BreadthOf(Edit.Message), 0));

    public void Dispose() => Edit.Dispose();

    private ReadOnlySpan<byte> Build(ulong branch, int breadth, ulong loopMark)
    {
        string rport = _next.IsReliable ? "" : ";rport";
        if (loopMark == 0) Edit.Prepend(HeaderName.Via, $"SIP/2.0/{_next.Transport.ViaName} {_next.SentBy};branch=z9hG4bK{branch:x16}{rport}");
        else Edit.Prepend(HeaderName.Via, $"SIP/2.0/{_next.Transport.ViaName} {_next.SentBy};branch=z9hG4bK{branch:x16}.{loopMark:x8}{rport}");
        Edit.Set(HeaderName.MaxBreadth, $"{breadth}");
        return Edit.Build();
    }
}
