namespace EdgeTier.Sip.Transports;

/// <summary>The sockets, cut off so that whole scenarios can run without them. Used on the loop.</summary>
public interface INetwork
{
    IReadOnlyList<Listener> Listeners { get; }

    /// <summary>Starts handing input to the handler.</summary>
    void Start(IFlowHandler handler);

    /// <summary>Refuses new connections. Open ones and UDP carry on.</summary>
    void StopAccepting();

    /// <summary>The UDP flow between one of our listeners and a peer.</summary>
    Flow Datagram(Listener listener, Endpoint remote);

    /// <summary>
    /// Starts a new connection, over any transport but UDP. It takes messages at once, and sends them when it is up.
    /// </summary>
    /// <param name="transport">How to connect.</param>
    /// <param name="remote">Where to connect.</param>
    /// <param name="host">The name that the peer's certificate must prove (RFC 5922), and the WebSocket Host.</param>
    Flow Connect(Transport transport, Endpoint remote, string host);
}
