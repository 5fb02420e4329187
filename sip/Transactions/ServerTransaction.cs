using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Transactions;

/// <summary>A request that we received, and owe an answer (RFC 3261 §17.2).</summary>
public abstract class ServerTransaction : Timed
{
    private SipMessage? _request;
    private Flow? _rival;

    private protected ServerTransaction(SipEngine engine, UInt128 key, SipMessage request, Flow flow)
    {
        Engine = engine;
        Key = key;
        Flow = flow;
        Method = request.Method;
        ReceivedAt = engine.Loop.Now;
        _request = request;
    }

    /// <summary>Released with the final response, which the transaction may outlive by half a minute.</summary>
    public SipMessage Request => _request ?? throw new InvalidOperationException("The transaction has been answered.");

    public SipMethod Method { get; }

    public long ReceivedAt { get; }

    /// <summary>Where responses go: where the request came from, unless it came again from somewhere better.</summary>
    public Flow Flow { get; private set; }

    /// <summary>True until the final response, or until it is too late for one.</summary>
    public bool IsPending => _request is not null;

    /// <summary>While there is none, a CANCEL ends the transaction with 487.</summary>
    public IRequestOwner? Owner { get; set; }

    /// <summary>The refusal of an INVITE, as it was sent, until its ACK comes.</summary>
    public virtual byte[]? Refusal => null;

    internal UInt128 Key { get; }

    private protected SipEngine Engine { get; }

    /// <summary>Starts a response that needs headers of its own. <see cref="Send(int, SipWriter, ReadOnlySpan{byte})"/> sends it.</summary>
    public SipWriter StartResponse(int status, string? reason = null) => Responses.Start(Request, Flow, status, reason);

    public void Send(int status, SipWriter response, ReadOnlySpan<byte> body = default) => Send(status, response.Finish(body).Written);

    /// <summary>Does nothing once the transaction has been answered.</summary>
    public void Respond(int status, string? reason = null)
    {
        if (!IsPending) return;
        using SipWriter response = StartResponse(status, reason);
        Send(status, response);
    }

    /// <summary>503, with a Retry-After that spreads the return.</summary>
    public void RespondUnavailable()
    {
        if (!IsPending) return;
        using SipWriter response = StartResponse(503).Write($"Retry-After: {SipEngine.SpreadRetryAfter()}\r\n");
        Send(503, response);
    }

    /// <summary>Passes on a response from further along, less our Via (RFC 3261 §16.7 step 3).</summary>
    public void Relay(SipMessage response)
    {
        using var edit = MessageEditor.Of(response);
        Relay(edit);
    }

    public void Relay(MessageEditor response)
    {
        // Some phones build their 487 from the CANCEL, which has our Via alone. The request still has the others.
        if (response.Message.IsFromFirstHop)
        {
            if (!IsPending) return;
            using SipWriter vias = SipWriter.Rent().WriteVias(Request, Flow);
            response.Remove(HeaderName.Via);
            response.Prepend(HeaderName.Via, $"{vias.Written}");
            Send(response.Message.Status, response.Build());
            return;
        }

        response.RemoveFirst(HeaderName.Via, 1);
        Send(response.Message.Status, response.Build());
    }

    /// <summary>Responses go over this flow from now on, starting with the last one sent.</summary>
    public void MoveTo(Flow flow)
    {
        Flow = flow;
        Repeat();
    }

    /// <summary>Ends it with no response, because the sender has taken the request elsewhere.</summary>
    public void Forget() => Terminate();

    /// <summary>Notes that an INVITE has had its 2xx by another way. For any other request this does nothing.</summary>
    public virtual void Accept()
    {
    }

    /// <summary>Sends a whole response, if the transaction's state allows one with that status.</summary>
    public abstract void Send(int status, ReadOnlySpan<byte> response);

    /// <summary>The request came again. It may have found a new way here: a NAT rebound, or a link or connection was replaced.</summary>
    internal virtual void OnRetransmission(SipMessage request, Flow flow)
    {
        // Across a partition, two replicas may both be working on it. Each must learn how it ends, or it would try again later.
        if (flow.IsInternal && Flow.IsOpen && !flow.Is(Flow)) _rival = Flow;
        MoveTo(flow.IsInternal || !Flow.IsOpen || flow.Remote.HasAddressOf(Flow.Remote) ? flow : Flow);
    }

    private protected abstract void Repeat();

    private protected void Transmit(int status, ReadOnlySpan<byte> response)
    {
        if (!Flow.IsInternal) Engine.Counters.CountResponse(Method, status);
        Engine.Tracer?.OnResponded(this, status);
        Engine.Send(Flow, response);
        if (_rival is not null && status >= 200) Engine.Send(_rival, response);
    }

    private protected void Settle()
    {
        if (_request is null) return;
        Engine.Tracer?.OnSettled(this);
        Engine.Servers.OnSettled(this);
        _request = null;
        Owner = null;
    }

    private protected void Terminate()
    {
        Settle();
        Unschedule();
        Engine.Servers.Remove(this);
    }
}
