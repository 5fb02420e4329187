namespace EdgeTier.Sip.Transports;

/// <summary>
/// RFC 5626 §2.1: a way to exchange messages with one peer. That is a connection, or for UDP a pair of addresses,
/// which many short-lived objects may stand for. Every member is used on the loop.
/// </summary>
public abstract class Flow
{
    public abstract Transport Transport { get; }

    /// <summary>The peer as this host sees it: for a phone, the outside of its NAT.</summary>
    public abstract Endpoint Remote { get; }

    /// <summary>The address that the peer's packets arrive on.</summary>
    public abstract Endpoint Local { get; }

    /// <summary>The listener that accepted the flow or, for one that we opened, that the peer could call back on.</summary>
    public abstract Listener? Listener { get; }

    /// <summary>Counts up from 1 and is never reused within a process. 0 for UDP.</summary>
    public virtual long ConnectionId => 0;

    /// <summary>True while connecting, too.</summary>
    public abstract bool IsOpen { get; }

    /// <summary>
    /// Whether this is a hop inside the tier. Its peer is trusted, and may repeat a request over another such flow
    /// to resume a transaction.
    /// </summary>
    public virtual bool IsInternal => false;

    /// <summary>The W3C trace context that goes with a request. Only a hop inside the tier carries one.</summary>
    public virtual string? TraceParent
    {
        get => null;
        set { }
    }

    public bool IsReliable => Transport != Transport.Udp;

    /// <summary>The <c>host:port</c> that names us to this peer, in Via, Path and Record-Route.</summary>
    public virtual string SentBy => Listener?.SentBy(Local) ?? Local.ToString();

    /// <summary>
    /// Copies and queues one whole message or keep-alive. It never blocks, throws or calls back: a failure arrives
    /// later, as <see cref="IFlowHandler.OnClosed"/>.
    /// </summary>
    public abstract void Send(ReadOnlySpan<byte> message);

    /// <summary>Closes after what is queued has been written. <see cref="IFlowHandler.OnClosed"/> follows later.</summary>
    public abstract void Close(CloseReason reason);

    /// <summary>Whether both objects stand for one flow.</summary>
    public virtual bool Is(Flow other) =>
        ReferenceEquals(this, other) || (!IsReliable && !other.IsReliable && Remote == other.Remote && Listener == other.Listener);

    public override string ToString() => $"{Transport.Name} {Remote}";
}
