using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Cluster.Support;

/// <summary>RFC 5626 phones on real sockets.</summary>
internal sealed class Phones : IAsyncDisposable
{
    private readonly ConcurrentQueue<Exception> _faults = [];
    private readonly ConcurrentQueue<SocketNetwork> _networks = [];
    private readonly ConcurrentDictionary<string, IncomingCall> _received = [];
    private readonly SipLoop _loop;
    private readonly LoopTicker _ticker;

    public Phones() => _ticker = new LoopTicker(_loop = new SipLoop(TimeProvider.System, _faults.Enqueue));

    public X509Certificate2Collection? TrustedRoots { get; set; }

    public IReadOnlyList<string> Supported { get; set; } = [];

    public static string PasswordOf(string user) => $"password-of-{user}";

    public static string[] Over(string transport, IEnumerable<string> proxies) =>
        [.. proxies.Where(proxy => proxy.Contains($";transport={transport};", StringComparison.Ordinal))];

    /// <summary>A phone that answers every call, once each of its flows is registered and has answered a keep-alive.</summary>
    public async Task<Softphone> RegisterAsync(string user, string[] proxies, string? password = null, string domain = "example.com")
    {
        Assert.NotEmpty(proxies);
        var network = new SocketNetwork(_loop, [new Listener(Transport.Udp, Endpoint.From(new IPEndPoint(IPAddress.Any, 0)))], new() { TrustedRoots = TrustedRoots });
        _networks.Enqueue(network);

        // RFC 5626 §4.5 lets a phone be set to retry sooner than its 30 and 90 seconds.
        var options = new ClientOptions
        {
            User = user,
            Domain = domain,
            Supported = Supported,
            Password = password ?? PasswordOf(user),
            Proxies = [.. proxies.Select(PeerUri.Parse)],
            BaseTime = TimeSpan.FromMilliseconds(500),
            BaseTimeAllFailed = TimeSpan.FromMilliseconds(250),
            MaxTime = TimeSpan.FromSeconds(1),
        };
        Softphone phone = OnLoop(() =>
        {
            var made = new Softphone(new OutboundClient(_loop, network, new DnsServerLocator([], TimeProvider.System), options)) { OnCall = Answer };
            made.Client.Start();
            return made;
        });
        await RegisteredAsync(phone);
        return phone;
    }

    public Task RegisteredAsync(Softphone phone) => Eventually.PassesAsync(() => Assert.Empty(OnLoop(() => phone.Client.Flows
        .Where(flow => !flow.IsRegistered || flow.KeepAliveTime is null).Select(flow => $"{phone.Client.Aor} by {flow.Proxy}: {flow.LastFailure}").ToList())));

    /// <summary>Each flow's latest 200. They stay the same objects until the phone registers again.</summary>
    public SipMessage?[] Registrations(Softphone phone) => OnLoop(() => phone.Client.Flows.Select(flow => flow.Registration).ToArray());

    public async Task<(OutgoingCall Outgoing, IncomingCall Incoming)> CallAsync(Softphone caller, Softphone callee)
    {
        OutgoingCall call = OnLoop(() => caller.Call(callee.Client.Aor));
        Expect200("INVITE", await call.Outcome.WaitAsync(Eventually.Limit));
        IncomingCall answered = _received[call.CallId];
        await Task.WhenAny(answered.Confirmed, answered.Ended).WaitAsync(Eventually.Limit);
        Assert.True(answered.Confirmed.IsCompleted, "The ACK did not arrive.");
        return (call, answered);
    }

    public async Task HangUpAsync(PhoneCall call, PhoneCall otherEnd)
    {
        Expect200("BYE", await OnLoop(call.HangUpAsync).WaitAsync(Eventually.Limit));
        Assert.True(OnLoop(() => otherEnd.WasHungUpOn), "The BYE did not arrive.");
    }

    /// <summary>A whole call, which the callee ends.</summary>
    public async Task<IncomingCall> TalkAsync(Softphone caller, Softphone callee)
    {
        (OutgoingCall outgoing, IncomingCall incoming) = await CallAsync(caller, callee);
        await HangUpAsync(incoming, outgoing);
        return incoming;
    }

    /// <summary>Registers alice and bob, and has each call the other.</summary>
    public async Task<Softphone[]> TalkAsync(string[] aliceProxies, string[] bobProxies)
    {
        Softphone alice = await RegisterAsync("alice", aliceProxies), bob = await RegisterAsync("bob", bobProxies);
        await TalkAsync(alice, bob);
        await TalkAsync(bob, alice);
        return [alice, bob];
    }

    public Task UnregisterAsync(params Softphone[] phones) => Task.WhenAll(phones.Select(phone => OnLoop(phone.Client.UnregisterAsync)));

    public T OnLoop<T>(Func<T> work)
    {
        using (_loop.Enter()) return work();
    }

    public async ValueTask DisposeAsync()
    {
        _ticker.Dispose();
        foreach (SocketNetwork network in _networks) await network.DisposeAsync();
        Assert.Empty(_faults);
    }

    private static void Expect200(string method, SipMessage? response) =>
        Assert.True(response?.Status == 200, $"The {method} got {(response is null ? "no answer" : response.Status)}.");

    private void Answer(IncomingCall call)
    {
        _received[call.CallId] = call;
        call.Ring();
        call.Answer();
    }
}
