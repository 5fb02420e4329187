using EdgeTier.Link.Contract;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Transports;
using Google.Protobuf;

namespace EdgeTier.Link.Sessions;

/// <summary>A link as transactions see it: a reliable flow, here on behalf of one phone.</summary>
public class LinkFlow(LinkSession session, FlowId phone, Endpoint source = default, bool resumed = false) : Flow
{
    public LinkSession Session => session;

    public FlowId Phone => phone;

    /// <summary>Whether the request on it was sent before, over a link that broke.</summary>
    public bool IsResumed => resumed;

    public override Transport Transport => Transport.Tls;

    /// <summary>The phone's address, for a request on its way to a registrar.</summary>
    public override Endpoint Remote => source;

    public override Endpoint Local => default;

    public override Listener? Listener => null;

    public override long ConnectionId => session.Id;

    public override bool IsOpen => session.IsOpen;

    public override bool IsInternal => true;

    public override string? TraceParent { get; set; }

    public override string SentBy => session.Self.Host;

    /// <summary>Stands for the link whatever the phone, for telling transactions that it closed.</summary>
    public static LinkFlow Whole(LinkSession session) => new(session, default);

    /// <summary>Null if the frame names no flow.</summary>
    public static LinkFlow? Of(LinkSession session, Carried carried)
    {
        if (FlowId.From(carried.Flow.ToByteArray()) is not { } phone) return null;
        Endpoint source = carried.SourceAddress.Length is 4 or 16 ? Endpoint.From(carried.SourceAddress.Span, (int)carried.SourcePort) : default;
        return new LinkFlow(session, phone, source, carried.Resumed) { TraceParent = carried.TraceParent };
    }

    public override void Send(ReadOnlySpan<byte> message) => session.Send(new Frame { Message = Carry(message) });

    public override void Close(CloseReason reason) => session.Close(reason.ToString());

    public override bool Is(Flow other) => other is LinkFlow link && link.Session == session;

    public override string ToString() => $"link {session.PeerName}";

    protected Carried Carry(ReadOnlySpan<byte> message)
    {
        var carried = new Carried { Sip = ByteString.CopyFrom(message), Flow = UnsafeByteOperations.UnsafeWrap(phone.Bytes) };
        if (TraceParent is not null) carried.TraceParent = TraceParent;
        if (session.Self.Role != Keys.LinkRole.Edge || source == default) return carried;

        Span<byte> address = stackalloc byte[16];
        carried.SourceAddress = ByteString.CopyFrom(address[..source.WriteAddress(address)]);
        carried.SourcePort = source.Port;
        carried.Resumed = resumed;
        return carried;
    }
}
