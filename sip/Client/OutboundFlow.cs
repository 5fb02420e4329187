using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Client;

/// <summary>The flow to one outbound proxy: forming it, registering over it (RFC 5626 §4.2), and replacing it when it fails (§4.5).</summary>
public sealed class OutboundFlow
{
    private readonly OutboundClient _client;
    private readonly INetwork _network;
    private readonly IServerLocator _locator;
    private readonly Conversation _registration;
    private readonly Alarm _alarm;
    private KeepAlive? _keepAlive;
    private long _expires;
    private int _failures;
    private bool _running;

    internal OutboundFlow(OutboundClient client, INetwork network, IServerLocator locator, PeerUri proxy, int regId)
    {
        _client = client;
        _network = network;
        _locator = locator;
        _registration = Conversation.With(client, client.Aor);
        _registration.Target = $"sip:{client.Options.Domain}";
        _expires = (long)client.Options.Expires.TotalSeconds;
        _alarm = new Alarm(() => (Flow is null ? Form : (Action)Register)());
        Proxy = proxy;
        RegId = regId;
    }

    public PeerUri Proxy { get; }

    public int RegId { get; }

    /// <summary>Null between flows.</summary>
    public Flow? Flow { get; private set; }

    /// <summary>The 200 of the latest REGISTER on the present flow.</summary>
    public SipMessage? Registration { get; private set; }

    public bool IsRegistered => Registration is not null;

    /// <summary>Whether the registrar and the proxy both do outbound.</summary>
    public bool IsOutbound => Registration?.Values(HeaderName.Require).Contains("outbound"u8) == true;

    /// <summary>Milliseconds that the latest keep-alive on the present flow took. Null until one is answered.</summary>
    public long? KeepAliveTime => _keepAlive?.RoundTrip;

    /// <summary>Why the last flow or attempt failed. It may hold text from the server.</summary>
    public string? LastFailure { get; private set; }

    private SipLoop Loop => _client.Engine.Loop;

    /// <summary>Sends a keep-alive now, as when a request has gone unanswered.</summary>
    public void Check() => _keepAlive?.Ping();

    internal void Start()
    {
        _running = true;
        Form();
    }

    internal void Stop()
    {
        _running = false;
        Drop();
    }

    internal Task UnregisterAsync()
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _running = false;
        _alarm.Unschedule();
        if (IsRegistered) Send(0, (_, _) => Finish());
        else Finish();
        return done.Task;

        void Finish()
        {
            Drop();
            done.SetResult();
        }
    }

    internal void OnHeard(FrameKind kind, ReadOnlySpan<byte> bytes) => _keepAlive?.OnHeard(kind, bytes);

    /// <summary>A flow that had proved itself is replaced at once. Otherwise each failure doubles the wait.</summary>
    internal void Fail(string why) => Fail(why, retryAfter: null);

    private void Fail(string why, long? retryAfter)
    {
        bool hadWorked = IsRegistered && (_keepAlive is null || KeepAliveTime is not null);
        LastFailure = why;
        Drop();
        _failures = hadWorked ? 0 : _failures + 1;
        long backOff = hadWorked ? 0 : _client.Options.RetryDelay(_failures, allFailed: !_client.Flows.Any(flow => flow.IsRegistered));
        if (_running) Loop.Schedule(_alarm, Math.Max(backOff, retryAfter ?? 0));
        _client.Announce(this);
    }

    private void Drop()
    {
        _alarm.Unschedule();
        _keepAlive?.Unschedule();
        if (Flow is { IsReliable: true }) Flow.Close(CloseReason.Done);
        (Flow, Registration, _keepAlive) = (null, null, null);
    }

    /// <summary>§4.2.1: DNS is asked again for each attempt, and each takes the next address.</summary>
    private void Form() => Loop.Await(
        Proxy.LocateAsync(_locator),
        found =>
        {
            if (!_running || Flow is not null) return;
            Flow = found.Count == 0 ? null : Open(found[_failures % found.Count]);
            if (Flow is null) Fail($"{Proxy.Host} has no address that can be reached from here");
            else Register();
        },
        Loop.Report);

    private Flow? Open(PeerAddress proxy) => proxy.Transport != Transport.Udp
        ? _network.Connect(proxy.Transport, proxy.Endpoint, Proxy.Host)
        : _network.Listeners.FirstOrDefault(listener => listener.Transport == Transport.Udp && listener.CanReach(proxy.Endpoint)) is { } local
            ? _network.Datagram(local, proxy.Endpoint)
            : null;

    private void Register()
    {
        Flow? flow = Flow;
        Send(_expires, (request, response) =>
        {
            if (Flow == flow && _running) OnOutcome(request, response);
        });
    }

    private void Send(long expires, Action<ClientRequest, SipMessage?> then) => new ClientRequest(_client, _registration, "REGISTER")
    {
        Only = this,
        ContactParameters = $";reg-id={RegId}",
        Headers = $"Supported: {string.Join(", ", ["path", "outbound", .. _client.Options.Supported])}\r\nExpires: {expires}\r\n",
        OnDone = then,
    }.Start();

    private void OnOutcome(ClientRequest request, SipMessage? response)
    {
        if (response is { Status: < 300 } && GrantedExpiry.Of(request.LastSent, response) is > 0 and long granted)
        {
            Registration = response;
            Loop.Schedule(_alarm, granted * 850);

            // §4.4: without outbound, nobody has promised to answer keep-alives.
            if (IsOutbound)
            {
                _keepAlive ??= new KeepAlive(Loop, Flow!, () => _client.Announce(this), Fail);
                _keepAlive.Start(response[HeaderName.FlowTimer].AsNumber(), _client.Options.DefersKeepAlives);
            }

            _client.Announce(this);
        }
        else if (response?.Status == 423 && response[HeaderName.MinExpires].AsNumber() is <= uint.MaxValue and long least && least > _expires)
        {
            _expires = least;
            Register();
        }
        else if (response?.Status == 503 && RetryAfter(response) is { } wait)
        {
            // The server has said when. §4.2.2 keeps a flow that is registered, and §4.2.1 has any other try the next address.
            if (!IsRegistered)
            {
                Drop();
                _failures++;
            }

            LastFailure = $"REGISTER got 503, to retry in {wait / 1000} s";
            Loop.Schedule(_alarm, wait);
            _client.Announce(this);
        }
        else
        {
            // A refresh that is refused must not be repeated at once.
            if (response is not null) Registration = null;
            Fail(response is null ? "REGISTER got no answer" : $"REGISTER got {response.Status}", response is null ? null : RetryAfter(response));
        }
    }

    private static long? RetryAfter(SipMessage response)
    {
        ReadOnlySpan<byte> value = response[HeaderName.RetryAfter];
        return value[..value.TokenLength].AsNumber() is { } seconds ? Math.Min(seconds, 86_400) * 1000 : null;
    }
}
