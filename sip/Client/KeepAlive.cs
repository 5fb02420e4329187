using System.Security.Cryptography;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Stun;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Client;

/// <summary>RFC 5626 §4.4: CRLF pings on a connection, STUN on UDP.</summary>
internal sealed class KeepAlive(SipLoop loop, Flow flow, Action onAnswered, Action<string> onFailed) : Timed
{
    private const int PongTime = 10_000;

    // RFC 8489 §6.2.1: Rc sends, doubling from RTO, and then Rm times RTO.
    private const int Rto = 500;
    private const int Rc = 7;
    private const int Rm = 16;

    private readonly byte[] _transactionId = new byte[12];
    private (long Least, long Most) _interval;
    private Endpoint? _mapped;
    private long _sentAt;
    private int _sends;

    public long? RoundTrip { get; private set; }

    /// <summary>The first goes at once: until one is answered, §4.5 does not count the flow as a success.</summary>
    public void Start(long? flowTimer, bool deferred)
    {
        long seconds = Math.Min(flowTimer ?? 0, 86_400);
        _interval = seconds > 0 ? (seconds * 800, seconds * 1000) : flow.IsReliable ? (95_000, 120_000) : (24_000, 29_000);
        if (!deferred) Ping();
    }

    public void Ping()
    {
        if (_sends > 0) return;
        RandomNumberGenerator.Fill(_transactionId);
        _sentAt = loop.Now;
        Send();
    }

    public void OnHeard(FrameKind kind, ReadOnlySpan<byte> bytes)
    {
        if (_sends == 0) return;
        if (flow.IsReliable)
        {
            if (kind is FrameKind.Pong or FrameKind.Ping) Answered();
        }
        else if (kind == FrameKind.Stun && StunMessage.TryReadResponse(bytes, _transactionId, out Endpoint? mapped))
        {
            if (mapped is null) onFailed("the proxy refused a STUN keep-alive");
            else if ((_mapped ??= mapped) != mapped) onFailed("the NAT gave the flow a new address");
            else Answered();
        }
    }

    protected internal override void OnDue()
    {
        if (_sends == 0) Ping();
        else if (flow.IsReliable || _sends == Rc) onFailed("a keep-alive got no answer");
        else Send();
    }

    private void Send()
    {
        Span<byte> request = stackalloc byte[StunMessage.MaxAnswerLength];
        flow.Send(flow.IsReliable ? "\r\n\r\n"u8 : request[..StunMessage.WriteBindingRequest(_transactionId, request)]);
        _sends++;
        loop.Schedule(this, flow.IsReliable ? PongTime : _sends == Rc ? Rm * Rto : Rto << (_sends - 1));
    }

    private void Answered()
    {
        _sends = 0;
        RoundTrip = loop.Now - _sentAt;
        loop.Schedule(this, Entropy.Between(_interval.Least, _interval.Most - SipLoop.Resolution.Milliseconds) - RoundTrip.Value);
        onAnswered();
    }
}
