using System.Net;
using System.Text;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transactions;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Probe;

/// <summary>
/// A passing device of the user, with an instance id of its own and a single flow. A registrar has no other way to
/// it, so whatever reaches it proves that flow.
/// </summary>
internal sealed class Device : IAsyncDisposable
{
    /// <summary>Bounds the life of a binding that could not be removed.</summary>
    private static readonly TimeSpan Expires = TimeSpan.FromMinutes(2);

    private readonly Vantage _vantage;
    private readonly ProxyAddress _proxy;
    private readonly SocketNetwork _network;
    private SipMessage? _lastAnswer;

    public Device(Vantage vantage, ProxyAddress proxy, Guid instance, params string[] optionTags)
    {
        _vantage = vantage;
        _proxy = proxy;
        var anyPort = Endpoint.From(new IPEndPoint(proxy.Server.Endpoint.IsV4 ? IPAddress.Any : IPAddress.IPv6Any, 0));

        // The step's own limit comes first, so that a slow handshake is not reported as a refusal.
        var sockets = new SocketNetworkOptions { TrustedRoots = vantage.TrustedRoots, HandshakeTimeout = 2 * vantage.Timeout, WebSocketPath = proxy.Proxy.WebSocketPath };
        _network = new SocketNetwork(vantage.Loop, proxy.Server.Transport == Transport.Udp ? [new Listener(Transport.Udp, anyPort)] : [], sockets);
        var options = new ClientOptions
        {
            User = vantage.Account.User,
            Domain = vantage.Account.Domain,
            Password = vantage.Account.Password,
            Proxies = [proxy.Proxy],
            Instance = instance,
            Expires = Expires,
            Supported = optionTags,
            DefersKeepAlives = true,
        };
        Client = vantage.OnLoop(() => new OutboundClient(vantage.Loop, _network, proxy, options) { OnRequest = TurnAway, Engine = { Tap = Overhear } });

        // Noted as it happens, since the flow may be gone a moment later and leave its binding behind.
        Client.FlowChanged += flow => Registration ??= flow.Registration;
    }

    public OutboundClient Client { get; }

    /// <summary>The 200 of its first REGISTER.</summary>
    public SipMessage? Registration { get; private set; }

    private OutboundFlow Flow => Client.Flows[0];

    /// <summary>A real call or message may be forked here. It must go on to the user's phones as if we did not exist.</summary>
    public static void TurnAway(ServerTransaction request) => request.Respond(request.Method == SipMethod.Options ? 200 : 480);

    /// <summary>Such as <c>403 Forbidden</c>.</summary>
    public static string StatusOf(SipMessage response)
    {
        ReadOnlySpan<byte> line = response.Bytes[..response.Bytes.IndexOfAny("\r\n"u8)];
        line = line[(line.IndexOf((byte)' ') + 1)..];
        return Encoding.UTF8.GetString(line[..Math.Min(line.Length, 100)]);
    }

    public bool Owns(ReadOnlySpan<byte> contact) => new NameAddress(contact) is var address
        && $"{address.Parameters["+sip.instance"u8].AsString()} {address.Uri.Host.AsString()}".Contains(Client.Options.Instance.ToString("N")[^12..], StringComparison.OrdinalIgnoreCase);

    /// <summary>Not to be interrupted, since only its answer says whether there is a binding to remove.</summary>
    public async Task<Check> RegisterAsync()
    {
        using (_vantage.Loop.Enter()) Client.Start();
        long? took = await _vantage.UntilAsync(() => Registration is not null || Flow.LastFailure is not null, CancellationToken.None);
        if (Registration is not null) return Check.Passed(_proxy.Proxy.ToString(), took);

        return Check.Failed(_vantage.OnLoop(() => _lastAnswer) switch
        {
            null => await Diagnosis.ExplainAsync(_vantage, _proxy, timedOut: took is null),
            { Status: 401 or 407 } when took is null => $"the REGISTER with credentials got no answer {_vantage.InTime}",
            { Status: 401 or 407 } challenge when Flow.LastFailure == $"REGISTER got {challenge.Status}" => $"{StatusOf(challenge)}: check the user and the password",
            { Status: < 300 or 401 or 407 } => Flow.LastFailure ?? "the registrar kept no binding",
            var refusal => StatusOf(refusal),
        });
    }

    /// <summary>RFC 5626 §4.4.</summary>
    public async Task<Check> KeepAliveAsync(CancellationToken stopping)
    {
        string kind = _proxy.Server.Transport == Transport.Udp ? "STUN" : "CRLF";
        using (_vantage.Loop.Enter()) Flow.Check();
        await _vantage.UntilAsync(() => Flow.KeepAliveTime is not null || Flow.LastFailure is not null, stopping);
        return _vantage.OnLoop(() => (Flow.LastFailure, Flow.KeepAliveTime)) switch
        {
            ({ } why, _) => Check.Failed($"{kind}: {why}"),
            (_, null) => Check.Failed($"{kind}: no answer {_vantage.InTime}"),
            (_, var time) => Check.Passed(Registration![HeaderName.FlowTimer].AsNumber() is { } timer ? $"{kind}, Flow-Timer {timer} s" : kind, time),
        };
    }

    /// <summary>Not to be interrupted. If the flow has failed, a new one takes the binding over in order to remove it.</summary>
    public async Task<Check> UnregisterAsync()
    {
        Check first = await TryUnregisterAsync();
        if (first.Outcome == Outcome.Passed) return first;

        await using var successor = new Device(_vantage, _proxy, Client.Options.Instance);
        await successor.RegisterAsync();
        return await successor.TryUnregisterAsync();
    }

    public async ValueTask DisposeAsync()
    {
        using (_vantage.Loop.Enter()) Client.Stop();
        await _network.DisposeAsync();
    }

    private async Task<Check> TryUnregisterAsync()
    {
        Task done = _vantage.OnLoop(() =>
        {
            _lastAnswer = null;
            return Client.UnregisterAsync();
        });
        long? took = await _vantage.UntilAsync(() => done.IsCompleted, CancellationToken.None);
        return _vantage.OnLoop(() => _lastAnswer) switch
        {
            { Status: < 300 } answer when !IsListedIn(answer) => Check.Passed("", took),
            { Status: < 300 } => Check.Failed("the registrar still lists the binding; it will expire"),
            { } refusal when took is not null => Check.Failed($"{StatusOf(refusal)}; the binding will expire"),
            _ => Check.Failed("no answer; the binding will expire"),
        };
    }

    private bool IsListedIn(SipMessage answer)
    {
        foreach (ReadOnlySpan<byte> contact in answer.Values(HeaderName.Contact))
        {
            if (Owns(contact) && new NameAddress(contact).Parameters["expires"u8].AsNumber() != 0) return true;
        }

        return false;
    }

    private void Overhear(Flow flow, ReadOnlySpan<byte> bytes, bool sent)
    {
        if (!sent && SipMessage.Parse(bytes) is { Method: SipMethod.Register, Status: >= 200, Defect: Defect.None } answer) _lastAnswer = answer;
    }
}
