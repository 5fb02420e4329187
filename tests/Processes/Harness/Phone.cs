using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Threading.Channels;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>The project's own RFC 5626 client, quick to reconnect. Its calls ring until the test answers them.</summary>
internal sealed class Phone : IAsyncDisposable
{
    private readonly SipLoop _loop;
    private readonly LoopTicker _ticker;
    private readonly SocketNetwork _network;
    private readonly Channel<IncomingCall> _ringing = Channel.CreateUnbounded<IncomingCall>();
    private readonly List<string> _trace = [];
    private Exception? _fault;

    public Phone(string user, PeerUri[] proxies, X509Certificate2 trusted)
    {
        _loop = new SipLoop(TimeProvider.System, fault => _fault = fault);
        _ticker = new LoopTicker(_loop);
        IEnumerable<IPAddress> families = proxies.Where(proxy => proxy.Transport == Transport.Udp).Select(proxy => proxy.Host[0] == '[' ? IPAddress.IPv6Loopback : IPAddress.Loopback);
        List<Listener> listeners = [.. families.Distinct().Select(address => new Listener(Transport.Udp, Endpoint.From(new IPEndPoint(address, 0))))];
        _network = new SocketNetwork(_loop, listeners, new SocketNetworkOptions { TrustedRoots = [trusted] });
        var options = new ClientOptions
        {
            User = user,
            Domain = Tier.Domain,
            Password = Tier.PasswordOf(user),
            Proxies = proxies,
            BaseTime = TimeSpan.FromMilliseconds(200),
            BaseTimeAllFailed = TimeSpan.FromMilliseconds(200),
            MaxTime = TimeSpan.FromSeconds(1),
        };

        using (_loop.Enter())
        {
            Softphone = new Softphone(new OutboundClient(_loop, _network, new DnsServerLocator([], TimeProvider.System), options)) { OnCall = OnCall };
            Softphone.Client.Engine.Tap = (flow, bytes, sent) => _trace.Add($"{DateTime.UtcNow:HH:mm:ss.fff} {(sent ? "to" : "from")} {flow.Remote} {new SipText(bytes).Summary}");
            Softphone.Client.Start();
        }
    }

    /// <summary>Use it only inside <see cref="OnLoop{T}"/>.</summary>
    public Softphone Softphone { get; }

    public string Uri => Softphone.Client.Aor;

    /// <summary>What it offers and answers with.</summary>
    public Body Session { get; set; }

    public T OnLoop<T>(Func<T> work)
    {
        using (_loop.Enter()) return work();
    }

    public void OnLoop(Action work)
    {
        using (_loop.Enter()) work();
    }

    /// <summary>Waits until every flow is registered.</summary>
    public Task RegisteredAsync() => Wait.UntilAsync(() => OnLoop(() => Softphone.Client.Flows.All(flow => flow.IsRegistered)), $"{Uri} to register");

    public OutgoingCall Dial(string target) => OnLoop(() => Softphone.Call(target, Session));

    /// <summary>The next call that has come in.</summary>
    public Task<IncomingCall> RingsAsync() => _ringing.Reader.ReadAsync().AsTask().SoonAsync($"{Uri} to ring");

    /// <summary>Answers the next call, and waits for its ACK.</summary>
    public async Task<IncomingCall> AnswerAsync()
    {
        IncomingCall call = await RingsAsync();
        OnLoop(() => call.Answer(Session));
        await call.Confirmed.SoonAsync();
        return call;
    }

    public async Task<Call> CallAsync(Phone callee)
    {
        OutgoingCall call = Dial(callee.Uri);
        Task<IncomingCall> answering = callee.AnswerAsync();
        Assert.Equal(200, (await call.Outcome.SoonAsync())?.Status);
        return new Call(this, call, callee, await answering);
    }

    /// <summary>The status that a request outside any dialog gets.</summary>
    public async Task<int?> SendAsync(string method, string target) => (await OnLoop(() => Softphone.SendAsync(method, target)).SoonAsync())?.Status;

    public async Task HangUpAsync(PhoneCall call)
    {
        SipMessage? response = await OnLoop(call.HangUpAsync).SoonAsync();
        Assert.Equal(200, response?.Status);
    }

    public async ValueTask DisposeAsync()
    {
        OnLoop(Softphone.Client.Stop);
        await _network.DisposeAsync();
        _ticker.Dispose();
        TestContext.Current.TestOutputHelper?.WriteLine(OnLoop(() => string.Join('\n', [Uri, .. _trace.TakeLast(60), $"{_fault}"])));
    }

    private void OnCall(IncomingCall call)
    {
        call.Ring();
        _ringing.Writer.TryWrite(call);
    }
}
