using EdgeTier.Sip.Client;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;
using EdgeTier.Tests.Unit.Scenarios.Harness;

namespace EdgeTier.Tests.Unit.Scenarios;

/// <summary>
/// Two minutes of calls between two-flow devices, answered, refused or cancelled, over a network that loses, repeats
/// and reorders datagrams and whose NATs rebind, while one edge or registrar after another is killed, frozen or drained.
/// A failure names its seed, and replays exactly.
/// </summary>
public sealed class SimulationTests
{
    private const int Devices = 16;
    private const int Duration = 120_000;

    private static readonly int[] Endings = [200, 200, 200, 200, 486, 603, 487, 487];

    private readonly List<Placed> _calls = [];
    private readonly List<(Host Host, Softphone Phone)> _devices = [];
    private readonly List<string> _wrong = [];

    /// <summary>Set EDGETIER_SEEDS to a range such as 1-500 to try others.</summary>
    public static TheoryData<int> Seeds =>
        (Environment.GetEnvironmentVariable("EDGETIER_SEEDS") ?? "1-24").Split('-').Select(int.Parse).ToArray() is [var first, var last]
            ? [.. Enumerable.Range(first, last - first + 1)]
            : throw new FormatException("Write EDGETIER_SEEDS as FIRST-LAST.");

    [Theory]
    [MemberData(nameof(Seeds))]
    [InlineData(160)] // The edge of both parties dies during a CANCEL, after the caller's NAT has rebound.
    [InlineData(313)] // A stray answer comes after the call's Call-ID has begun to pick another replica.
    public void No_call_is_lost_and_nothing_is_left_over(int seed)
    {
        var tier = new Tier(edges: 3, registrars: 2, seed: seed) { StoreLatency = seed % 3 };
        World world = tier.World;

        // A refusal for a caller whose NAT has rebound waits in one replica, and would be lost with it.
        bool rebinds = seed % 4 == 0;
        (world.Unreliability, world.Jitter) = ((Lost: 0.03, Duplicated: 0.03), 30);
        for (int i = 0; i < Devices; i++) AddDevice(tier, i);
        world.RunUntil(() => _devices.TrueForAll(device => device.Phone.Client.Flows.All(flow => flow.KeepAliveTime is not null)), limit: 30_000);

        for (int at = 0; at < Duration; at += world.Random.Next(600)) world.After(at, () => Place(world));
        for (int at = 3_000; at < Duration; at += 20_000) world.After(at + world.Random.Next(2_000), () => Disturb(tier, onlyEdges: rebinds));
        for (int i = 0; rebinds && i < Devices; i += 2) RebindSometime(world, i);
        world.Run(Duration + 60_000);

        Assert.Empty(_wrong);
        if (_calls.Find(call => call.Problem is not null) is { } lost) Assert.Fail($"{lost.Problem}\n{world.Ladder.Of(lost.Outgoing.CallId)}");
        _devices.ForEach(device => device.Host.Run(() => device.Phone.Client.UnregisterAsync()));
        world.RunUntil(() => StateOf(tier) == 0, limit: 260_000, "all transactions, flows and bindings to end");
    }

    private static long StateOf(Tier tier) =>
        tier.Edges.Sum(edge => edge.Proxy.Engine.TransactionCount + edge.Proxy.Flows.Count)
        + tier.Registrars.Sum(registrar => registrar.Server.Engine.TransactionCount) + tier.Store.CountAsync().AsTask().Result;

    private static void Disturb(Tier tier, bool onlyEdges)
    {
        World world = tier.World;
        bool isEdge = onlyEdges || world.Random.Next(3) > 0;
        int index = world.Random.Next(isEdge ? tier.Edges.Length : tier.Registrars.Length);
        Host host = isEdge ? tier.Edges[index].Host : tier.Registrars[index].Host;
        int kind = world.Random.Next(3);
        world.Ladder.Note(world, $"{(isEdge ? "edge" : "registrar")}-{index} gets {(kind == 0 ? "SIGSTOP" : kind == 1 ? "SIGKILL" : "SIGTERM")}");
        switch (kind)
        {
            case 0:
                host.Freeze();
                world.After(world.Random.Next(500, 8_000), host.Thaw);
                return;
            case 1:
                host.Kill();
                break;
            default:
                if (isEdge) tier.Edges[index].Terminate(seconds: 5);
                else tier.Registrars[index].Terminate();
                break;
        }

        world.After(world.Random.Next(5_500, 9_000), () => (isEdge ? tier.StartEdge : (Action<int>)tier.StartRegistrar)(index));
    }

    private void AddDevice(Tier tier, int index)
    {
        Host host = tier.NewHome();
        Transport transport = index % 2 == 0 ? Transport.Udp : Transport.Tcp;
        var options = new ClientOptions
        {
            User = $"user{index}",
            Domain = Tier.Domain,
            Password = $"secret-user{index}",
            Instance = new Guid(index, 0, 0, new byte[8]),
            Proxies = [.. Enumerable.Range(index, 2).Select(edge => new PeerUri(tier.Edges[edge % 3].Host.Address.Host, 5060, transport))],
            Expires = TimeSpan.FromSeconds(90),
            BaseTime = TimeSpan.FromMilliseconds(250),
            BaseTimeAllFailed = TimeSpan.FromMilliseconds(250),
            MaxTime = TimeSpan.FromSeconds(2),
        };

        host.Run(() =>
        {
            var phone = new Softphone(new OutboundClient(host.Loop, host, tier.World, options)) { OnCall = call => OnCall(host, call) };
            tier.World.Ladder.Watch(tier.World, options.User, phone.Client.Engine);
            phone.Client.Engine.Tap += (_, bytes, sent) =>
            {
                if (!sent && bytes.StartsWith("SIP/2.0 430"u8)) _wrong.Add($"{options.User} saw a 430");
                if (!sent && SipMessage.Parse(bytes) is { IsRequest: true } request) OnRequest(tier.World, request);
            };
            phone.Client.Start();
            _devices.Add((host, phone));
        });
    }

    private void RebindSometime(World world, int index) => world.After(world.Random.Next(Duration), () =>
    {
        world.Ladder.Note(world, $"the NAT of user{index} rebinds");
        _devices[index].Host.Rebind();
    });

    private void Place(World world)
    {
        int from = world.Random.Next(Devices), to = (from + world.Random.Next(1, Devices)) % Devices;
        (Host host, Softphone phone) = _devices[from];
        int ending = Endings[world.Random.Next(Endings.Length)];
        _calls.Add(new Placed(host, host.Do(() => phone.Call(_devices[to].Phone.Client.Aor)), ending, $"user{from} to user{to} at {world.Now}"));
    }

    /// <summary>Our phone merges copies of an INVITE for as long as it remembers the call. Others would ring for one that comes after the answer.</summary>
    private void OnRequest(World world, SipMessage request)
    {
        string callId = request.CallId.AsString();
        if (_calls.Find(call => call.Outgoing.CallId == callId) is not { } placed) return;
        if (request.Method == SipMethod.Ack && placed.Outgoing.Outcome.IsCompleted) placed.ConfirmedAt ??= world.Now;
        bool isNewCopy = request.Method == SipMethod.Invite && placed.Copies.Add(request.TopVia.Branch.AsString());

        // One with another CSeq is the caller's own second attempt.
        if (isNewCopy && placed.Incoming?.Invite.CSeq == request.CSeq && world.Now > placed.ConfirmedAt + world.Jitter) placed.Rings++;
    }

    private void OnCall(Host host, IncomingCall incoming)
    {
        World world = host.World;
        Placed placed = _calls.Single(call => call.Outgoing.CallId == incoming.CallId);
        placed.Rings++;
        placed.Incoming = incoming;
        incoming.Ring();
        world.After(world.Random.Next(3_000), placed.Ending switch
        {
            200 => () => host.Run(() => incoming.Answer()),
            487 => () => placed.Caller.Run(placed.Outgoing.Cancel),
            _ => () => host.Run(() => incoming.Reject(placed.Ending)),
        });
        if (placed.Ending == 200) HangUpLater();

        void HangUpLater() => world.After(world.Random.Next(500, 10_000), () =>
        {
            bool callerHangsUp = world.Random.Next(2) == 0;
            if (incoming.Ended.IsCompleted) return;
            if (!incoming.Confirmed.IsCompleted) HangUpLater();
            else placed.Bye = callerHangsUp ? placed.Caller.Do(placed.Outgoing.HangUpAsync) : host.Do(incoming.HangUpAsync);
        });
    }

    private sealed record Placed(Host Caller, OutgoingCall Outgoing, int Ending, string Name)
    {
        public int Rings { get; set; }

        public HashSet<string> Copies { get; } = [];

        public long? ConfirmedAt { get; set; }

        public IncomingCall? Incoming { get; set; }

        public Task<SipMessage?>? Bye { get; set; }

        public string? Problem =>
            Rings > 1 ? $"{Name}: it rang twice"
            : StatusOf(Outgoing.Outcome) is var invite && invite != Ending ? $"{Name}: INVITE ended with {invite}, not {Ending}"
            : Ending != 200 ? null
            : Incoming?.Confirmed.IsCompleted != true ? $"{Name}: no ACK came"
            : StatusOf(Bye) is not 200 and var bye ? $"{Name}: BYE ended with {bye}"
            : !Outgoing.Ended.IsCompleted || !Incoming.Ended.IsCompleted ? $"{Name}: one end is still up"
            : null;

        private static int StatusOf(Task<SipMessage?>? outcome) => outcome is { IsCompleted: true } ? outcome.Result?.Status ?? 0 : -1;
    }
}
