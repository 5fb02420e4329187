using EdgeTier.Sip.Framing;
using EdgeTier.Sip.Scheduling;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>One process in a <see cref="World"/>, with its loop and sockets, and perhaps a NAT in front.</summary>
internal sealed class Host : INetwork
{
    private readonly Queue<Action> _whileFrozen = new();
    private readonly List<Action> _onDeath = [];
    private IFlowHandler? _handler;
    private long _lastConnection;
    private int _natShift;

    /// <summary>Listens with UDP and TCP on 5060, TLS on 5061, WS on 80 and WSS on 443.</summary>
    public Host(World world, string address, string? behindNat = null)
    {
        World = world;
        Loop = new SipLoop(world.Time, world.Fault);
        Address = Endpoint.From(System.Net.IPAddress.Parse(address), 0);
        PublicAddress = behindNat is null ? Address : Endpoint.From(System.Net.IPAddress.Parse(behindNat), 0);
        _natShift = behindNat is null ? 0 : 20_000;
        Listeners = [.. Enum.GetValues<Transport>().Select(transport => new Listener(transport, Address with { Port = (ushort)EdgeTier.Sip.Peers.PeerUri.DefaultPort(transport) }))];
        world.Add(this);
    }

    public World World { get; }

    public SipLoop Loop { get; }

    public Endpoint Address { get; }

    public Endpoint PublicAddress { get; }

    public IReadOnlyList<Listener> Listeners { get; set; }

    public bool IsAlive { get; private set; } = true;

    public bool IsFrozen { get; private set; }

    public bool IsAccepting { get; private set; } = true;

    /// <summary>Whether datagrams for its address get ICMP unreachable, as when the process is gone and the machine is not.</summary>
    public bool RefusesDatagrams { get; set; }

    /// <summary>The hosts whose packets to and from here vanish.</summary>
    public HashSet<Endpoint> CutOffFrom { get; } = [];

    public Endpoint At(Transport transport) => Listeners.First(listener => listener.Transport == transport).Local;

    public void Start(IFlowHandler handler) => _handler = handler;

    public void StopAccepting() => IsAccepting = false;

    public Flow Datagram(Listener listener, Endpoint remote) => new DatagramFlow(this, listener, remote);

    public Flow Connect(Transport transport, Endpoint remote, string host)
    {
        World.Destinations.Add((this, remote));
        Endpoint local = Address with { Port = (ushort)(30_000 + _lastConnection) };
        var near = new ConnectionFlow(this, transport, local, remote, Listeners.FirstOrDefault(listener => listener.Transport == transport), ++_lastConnection);
        if (World.HostAt(remote) is not { IsAccepting: true } server || server.Listeners.FirstOrDefault(each => each.Transport == transport && each.Local == remote) is not { } port)
        {
            World.After(World.Latency, () => near.End(CloseReason.Unreachable));
            return near;
        }

        var far = new ConnectionFlow(server, transport, remote, Outside(local), port, ++server._lastConnection);
        near.Join(far);
        return near;
    }

    /// <summary>The NAT forgets its UDP mappings. What is sent to the old ones vanishes.</summary>
    public void Rebind() => _natShift++;

    /// <summary>SIGKILL. Its connections are reset.</summary>
    public void Kill()
    {
        IsAlive = false;
        World.Remove(this);
        _onDeath.ForEach(action => action());
    }

    /// <summary>SIGSTOP. What arrives waits in the kernel.</summary>
    public void Freeze() => IsFrozen = true;

    public void Thaw()
    {
        IsFrozen = false;
        while (_whileFrozen.TryDequeue(out Action? work)) Run(work);
    }

    public T Do<T>(Func<T> work)
    {
        using (Loop.Enter()) return work();
    }

    /// <summary>Runs work in this process, when and if it can run.</summary>
    public void Run(Action work)
    {
        if (IsAlive && IsFrozen) _whileFrozen.Enqueue(work);
        else if (IsAlive) Loop.Post(work);
    }

    public void OnDeath(Action action) => _onDeath.Add(action);

    public bool Reaches(Host other) => !CutOffFrom.Contains(other.PublicAddress) && !other.CutOffFrom.Contains(PublicAddress);

    internal IFlowHandler Handler => _handler ?? throw new InvalidOperationException("Nothing runs on this host.");

    internal void Tick()
    {
        if (!IsFrozen) Loop.Tick();
    }

    internal void Receive(Flow flow, byte[] packet)
    {
        ReadOnlySpan<byte> bytes = packet;
        FrameKind kind = flow.IsReliable && bytes.SequenceEqual(Frames.Pong) ? FrameKind.Pong : Frames.OfDatagram(ref bytes);
        Handler.OnFrame(flow, kind, bytes);
    }

    private Endpoint Outside(Endpoint local) => PublicAddress with { Port = (ushort)(local.Port + _natShift) };

    private sealed class DatagramFlow(Host host, Listener listener, Endpoint remote) : Flow
    {
        public override Transport Transport => Transport.Udp;

        public override Endpoint Remote => remote;

        public override Endpoint Local => listener.Local;

        public override Listener Listener => listener;

        public override bool IsOpen => true;

        public override void Send(ReadOnlySpan<byte> message)
        {
            World world = host.World;
            world.Destinations.Add((host, remote));
            (byte[] packet, Endpoint source) = (message.ToArray(), host.Outside(Local));
            int copies = world.Random.NextDouble() < world.Unreliability.Lost ? 0 : world.Random.NextDouble() < world.Unreliability.Duplicated ? 2 : 1;
            for (; copies > 0; copies--) world.After(world.Latency, () => Arrive(packet, source));
        }

        public override void Close(CloseReason reason) => host.Loop.Post(() => host.Handler.OnClosed(this, reason));

        private void Arrive(byte[] packet, Endpoint source)
        {
            if (host.World.HostAt(remote) is not { } peer || !host.Reaches(peer)) return;
            if (peer.RefusesDatagrams) host.Run(() => Close(CloseReason.Unreachable));
            else if (peer.Listeners.FirstOrDefault(port => port.Transport == Transport.Udp && peer.Outside(port.Local) == remote) is { } port)
                peer.Run(() => peer.Receive(peer.Datagram(port, source), packet));
        }
    }
}
