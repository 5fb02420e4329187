using System.Collections.Immutable;
using System.Text;
using EdgeTier.Edge;
using EdgeTier.Link;
using EdgeTier.Link.Keys;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Stores;
using EdgeTier.Registrar.Users;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgeTier.Tests.Unit.Scenarios.Harness;

/// <summary>
/// The real edges and registrars in a <see cref="World"/>. Edges are at 192.0.2.10 and up, registrars at 192.0.2.50
/// and up. The users of example.com are alice, bob, carol, and user0 to user49, each with the password secret-NAME.
/// </summary>
internal sealed class Tier
{
    public const string Domain = "example.com";

    private const int RedialInterval = 200;

    private readonly Dictionary<(Host Edge, Host Registrar), MadeUpLink> _links = [];
    private int _phones;

    public Tier(
        int edges = 2, int registrars = 1, RegistrarOptions? options = null, EdgeOptions? edgeOptions = null, int seed = 1, string[]? moreUsers = null, string? usersFile = null)
    {
        World = new World(seed);
        Options = options ?? Usual;
        EdgeOptions = edgeOptions ?? new EdgeOptions();
        Ring = KeyRing.Create(World.Time.GetUtcNow());
        string[] names = ["alice", "bob", "carol", .. Enumerable.Range(0, 50).Select(n => $"user{n}"), .. moreUsers ?? []];
        Users = UserTable.Parse(Encoding.UTF8.GetBytes(usersFile ?? "username,password\n" + string.Concat(names.Select(name => $"{name},secret-{name}\n"))));
        Store = new MemoryStore(World.Time);
        Edges = new EdgeNode[edges];
        Registrars = new RegistrarNode[registrars];
        for (int i = 0; i < registrars; i++) StartRegistrar(i);
        for (int i = 0; i < edges; i++) StartEdge(i);
        Redial();
        World.Run(50);
    }

    public static RegistrarOptions Usual { get; } = new() { Domains = [Domain] };

    public World World { get; }

    public RegistrarOptions Options { get; }

    public EdgeOptions EdgeOptions { get; }

    public KeyRing Ring { get; private set; }

    public IUserDirectory Users { get; }

    public MemoryStore Store { get; }

    public EdgeNode[] Edges { get; }

    public RegistrarNode[] Registrars { get; }

    public RegistrarServer Registrar => Registrars[0].Server;

    public bool StoreIsDown { get; set; }

    /// <summary>The registrars for which alone the store is down.</summary>
    public HashSet<Host> CutOffFromStore { get; } = [];

    /// <summary>Each way, in milliseconds.</summary>
    public int StoreLatency { get; set; }

    public ImmutableArray<Binding> BindingsOf(string user) => Store.ReadAsync($"{user}@{Domain}").AsTask().Result;

    /// <summary>A new run, with the name and address of the last.</summary>
    public void StartEdge(int index) => StartEdge(index, $"192.0.2.{10 + index}");

    public void StartEdge(int index, string address, long? boot = null)
    {
        var host = new Host(World, address);
        var keys = new TokenKeys(Ring);
        Edges[index] = new(host, keys, host.Do(() => new EdgeProxy(host.Loop, host, World, Identity(LinkRole.Edge, $"edge-{index}", boot), keys, EdgeOptions, NullLogger.Instance)));
        World.Ladder.Watch(World, $"edge-{index}", Edges[index].Proxy.Engine);
    }

    public void StartRegistrar(int index)
    {
        var host = new Host(World, $"192.0.2.{50 + index}");
        var keys = new TokenKeys(Ring);
        Registrars[index] = new(host, keys, host.Do(() => new RegistrarServer(
            host.Loop, host, World, Identity(LinkRole.Registrar, $"registrar-{index}"), keys, new SlowStore(this, host, Store), Users, Options, NullLogger.Instance)));
        World.Ladder.Watch(World, $"registrar-{index}", Registrars[index].Server.Engine);
    }

    public void ReplaceKeys(KeyRing ring)
    {
        Ring = ring;
        foreach (TokenKeys keys in Edges.Select(edge => edge.Keys).Concat(Registrars.Select(registrar => registrar.Keys))) keys.Replace(ring);
    }

    /// <summary>A machine behind a NAT of its own. All of them believe that they are 10.0.0.2.</summary>
    public Host NewHome() => new(World, "10.0.0.2", behindNat: $"198.51.100.{++_phones}");

    public ScriptedPhone Phone(string user) => new(NewHome(), user);

    /// <summary>A server at a public address, such as a PBX or another vendor's edge.</summary>
    public ScriptedPhone Server(string address, string user = "pbx") => new(new Host(World, address), user);

    private NodeIdentity Identity(LinkRole role, string name, long? boot = null) => new(role, name, boot ?? World.Time.GetUtcNow().ToUnixTimeMilliseconds());

    private void Redial()
    {
        foreach (EdgeNode edge in Edges.Where(edge => edge.Host is { IsAlive: true, IsFrozen: false } && edge.Proxy.LinkHandler is not null))
        {
            foreach (RegistrarNode registrar in Registrars.Where(registrar => registrar.Host.IsAlive && registrar.Host.Reaches(edge.Host)))
            {
                if (_links.GetValueOrDefault((edge.Host, registrar.Host))?.IsOpen != true)
                    _links[(edge.Host, registrar.Host)] = MadeUpLink.Dial(edge.Host, edge.Proxy.LinkHandler!, registrar.Host, registrar.Server.LinkHandler);
            }
        }

        World.After(RedialInterval, Redial);
    }

    internal sealed record EdgeNode(Host Host, TokenKeys Keys, EdgeProxy Proxy)
    {
        /// <summary>SIGTERM. The process ends when it is done.</summary>
        public void Terminate(int seconds = 30) => Host.Run(() => Proxy.Drain(TimeSpan.FromSeconds(seconds), () => Host.World.After(0, Host.Kill)));
    }

    internal sealed record RegistrarNode(Host Host, TokenKeys Keys, RegistrarServer Server)
    {
        public void Terminate(int seconds = 60) => Host.Run(() => Server.Drain(TimeSpan.FromSeconds(seconds), () => Host.World.After(0, Host.Kill)));
    }
}
