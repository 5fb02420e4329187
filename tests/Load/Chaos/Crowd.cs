using System.Diagnostics;
using EdgeTier.Sip.Client;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Load.Chaos;

/// <summary>
/// Whole RFC 5626 clients, each with flows to two edges, on one loop and one thread. Every other one uses UDP from an
/// address of its own. The rest use TCP from one address, as if behind one NAT.
/// </summary>
internal sealed class Crowd : IFlowHandler, IAsyncDisposable
{
    private static readonly Endpoint FirstAddress = Endpoint.Parse("127.64.0.1:0");

    private readonly Dictionary<object, IFlowHandler> _owners = [];
    private readonly SocketNetwork _network;
    private readonly LoopTicker _ticker;

    public Crowd(int count, List<Node> edges)
    {
        List<Listener> listeners = [.. Enumerable.Range(0, (count + 1) / 2).Select(i => new Listener(Transport.Udp, FirstAddress with { Low = FirstAddress.Low + (ulong)i }))];
        _network = new SocketNetwork(Loop, listeners, new SocketNetworkOptions());
        _network.Start(this);
        _ticker = new LoopTicker(Loop);
        var locator = new DnsServerLocator([], TimeProvider.System);
        using SipLoop.Turn turn = Loop.Enter();
        for (int i = 0; i < count; i++)
        {
            bool isUdp = i % 2 == 0;
            PeerUri[] proxies = [.. Enumerable.Range(i, 2).Select(edge => edges[edge % edges.Count].Uri(isUdp ? Transport.Udp : Transport.Tcp))];
            var options = new ClientOptions
            {
                User = NameOf(i),
                Domain = Tier.Domain,
                Password = Tier.PasswordOf(NameOf(i)),
                Proxies = proxies,
                Expires = TimeSpan.FromSeconds(120),
                BaseTime = TimeSpan.FromMilliseconds(500),
                BaseTimeAllFailed = TimeSpan.FromMilliseconds(500),
                MaxTime = TimeSpan.FromSeconds(4),
            };
            Phones.Add(new Softphone(new OutboundClient(Loop, new Share(this, isUdp ? [listeners[i / 2]] : []), locator, options)));
            Loop.Schedule(new Alarm(Phones[i].Client.Start), 2 * i);
        }
    }

    public SipLoop Loop { get; } = new(TimeProvider.System, fault => Console.Error.WriteLine(fault));

    public List<Softphone> Phones { get; } = [];

    public static string NameOf(int device) => $"u{device}";

    /// <summary>Waits until every flow is registered and has had a keep-alive answered.</summary>
    public async Task RegisteredAsync()
    {
        for (var waited = Stopwatch.StartNew(); Complaints() is [_, ..] complaints; await Task.Delay(200))
            Assert.True(waited.Elapsed < Wait.Limit, $"Flows are not registered: {string.Join(", ", complaints)}");
    }

    public void OnOpened(Flow flow) => flow.Close(CloseReason.Done);

    public void OnFrame(Flow flow, FrameKind kind, ReadOnlySpan<byte> bytes) => _owners[KeyOf(flow)].OnFrame(flow, kind, bytes);

    public void OnClosed(Flow flow, CloseReason reason)
    {
        _owners[KeyOf(flow)].OnClosed(flow, reason);
        _owners.Remove(flow);
    }

    public async ValueTask DisposeAsync()
    {
        using (Loop.Enter()) Phones.ForEach(phone => phone.Client.Stop());
        _ticker.Dispose();
        await _network.DisposeAsync();
    }

    private static object KeyOf(Flow flow) => flow.IsReliable ? flow : flow.Listener!;

    private List<KeyValuePair<string, int>> Complaints()
    {
        using SipLoop.Turn turn = Loop.Enter();
        return [.. Phones.SelectMany(phone => phone.Client.Flows).Where(flow => flow.KeepAliveTime is null).CountBy(flow => $"{flow.Proxy.Transport}: {flow.LastFailure}")];
    }

    /// <summary>One device's part of the sockets.</summary>
    private sealed class Share(Crowd crowd, Listener[] listeners) : INetwork
    {
        private IFlowHandler? _handler;

        public IReadOnlyList<Listener> Listeners => listeners;

        public void Start(IFlowHandler handler) => _handler = handler;

        public void StopAccepting() => throw new NotSupportedException("A phone accepts no connections.");

        public Flow Datagram(Listener listener, Endpoint remote) => Own(crowd._network.Datagram(listener, remote));

        public Flow Connect(Transport transport, Endpoint remote, string host) => Own(crowd._network.Connect(transport, remote, host));

        private Flow Own(Flow flow)
        {
            crowd._owners[KeyOf(flow)] = _handler!;
            return flow;
        }
    }
}
