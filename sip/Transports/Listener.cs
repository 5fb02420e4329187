namespace EdgeTier.Sip.Transports;

/// <summary>One port that SIP is served on.</summary>
public sealed class Listener(Transport transport, Endpoint local)
{
    private (Endpoint Address, string Text)? _lastSpelled;

    public Transport Transport => transport;

    /// <summary>As bound, so perhaps a wildcard. Port 0 is replaced by the real port on binding.</summary>
    public Endpoint Local { get; set; } = local;

    /// <summary>
    /// The <c>host:port</c> that peers reach this listener at, when that is not the address their packets arrive on.
    /// It may change while the listener runs.
    /// </summary>
    public string? Advertised { get; set; }

    /// <summary>Whether connections from trusted load balancers start with a PROXY protocol header.</summary>
    public bool ProxyProtocol { get; init; }

    /// <summary>Whether the peer is of this listener's address family. <c>[::]</c> is of both.</summary>
    public bool CanReach(Endpoint peer) => Local.IsV4 == peer.IsV4 || (Local.IsUnspecified && !Local.IsV4);

    public override string ToString() => $"{transport.Name}://{Local}";

    /// <summary>Our name for a peer whose packets arrive on that address. Nearly all arrive on one, so it is spelled once. Used on the loop.</summary>
    internal string SentBy(Endpoint arrival)
    {
        if (Advertised is { } advertised) return advertised;
        Endpoint address = arrival with { Port = Local.Port };
        if (_lastSpelled?.Address != address) _lastSpelled = (address, address.ToString());
        return _lastSpelled.Value.Text;
    }
}
