using EdgeTier.Link.Keys;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>One test's folder, keys, users and certificate, and everything that it starts. All of it ends with the test.</summary>
internal sealed class Tier : IAsyncDisposable
{
    public const string Domain = "example.com";

    private static readonly string[] Loopbacks = ["127.0.0.1", "[::1]"];

    private readonly Stack<IAsyncDisposable> _owned = [];

    public Tier()
    {
        KeyFiles.Init(Keys, DateTimeOffset.UtcNow);
        WriteUsers("alice", "bob", "carol", "dave");
        File.WriteAllText(CaFile, Authority.Root.ExportCertificatePem());
        RenewCertificate();
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("edgetier-test-").FullName;

    public string Keys => PathOf("keys");

    public string UsersFile => PathOf("users.csv");

    public Authority Authority { get; } = new();

    public string CaFile => PathOf("tls-ca.crt");

    public string CertFile => PathOf("tls.crt");

    public string KeyFile => PathOf("tls.key");

    public List<Node> Registrars { get; } = [];

    public List<Node> Edges { get; } = [];

    public Node Registrar => Registrars[0];

    public static string PasswordOf(string user) => $"secret-{user}";

    public static string UriOf(string user) => $"sip:{user}@{Domain}";

    public string PathOf(string name) => Path.Join(Folder, name);

    public void WriteUsers(params IEnumerable<string> users) => File.WriteAllLines(UsersFile, ["username,password", .. users.Select(user => $"{user},{PasswordOf(user)}")]);

    /// <summary>Gives the new one's thumbprint.</summary>
    public string RenewCertificate() => Authority.Issue(CertFile, KeyFile, "localhost", Domain, "127.0.0.1", "::1");

    /// <summary>Starts a registrar and edges with the usual arguments.</summary>
    public Task StartAsync(int edges = 2, params string[] registrarArguments)
    {
        AddRegistrar(registrarArguments);
        for (int i = 0; i < edges; i++) AddEdge();
        return StartAddedAsync();
    }

    /// <summary>Starts all that has been added, and waits until each edge has a link to each registrar.</summary>
    public async Task StartAddedAsync()
    {
        List<Node> nodes = [.. Registrars, .. Edges];
        nodes.ForEach(node => node.Launch());
        foreach (Node node in nodes) await node.ReadyAsync();
        await LinkedAsync();
    }

    public async Task LinkedAsync()
    {
        foreach (Node edge in Edges.Where(edge => edge.Arguments.Exists(argument => argument.StartsWith("grpc:", StringComparison.Ordinal))))
            await Wait.UntilAsync(async () => await edge.StatusAsync("links") == Registrars.Count, $"{edge.Name}'s links");
    }

    /// <summary>Not started yet. An option in <paramref name="arguments"/> replaces the usual ones of its name.</summary>
    public Node AddRegistrar(params string[] arguments)
    {
        var node = new Node(this, $"registrar-{Registrars.Count}");
        Registrars.Add(node);
        return Configure(node, "registrar", [("--domain", Domain), ("--users", UsersFile), ("--store", "memory"), ("--link", $"127.0.0.1:{node.LinkPort}")], arguments);
    }

    /// <summary>Not started yet. It dials the registrars added so far. An option in <paramref name="arguments"/> replaces the usual ones of its name.</summary>
    public Node AddEdge(params string[] arguments)
    {
        var node = new Node(this, $"edge-{Edges.Count}");
        Edges.Add(node);
        return Configure(node, "edge", Registrars.Select(registrar => ("--registrar", $"grpc://127.0.0.1:{registrar.LinkPort}")), arguments);
    }

    /// <summary>Starts any program in the test's folder.</summary>
    public Child Run(string program, params IEnumerable<string> arguments) => Own(new Child(program, arguments, Folder));

    /// <summary>A phone that has registered over each of the proxies.</summary>
    public async Task<Phone> PhoneAsync(string user, params PeerUri[] proxies)
    {
        Phone phone = Own(new Phone(user, proxies, Authority.Root));
        await phone.RegisteredAsync();
        return phone;
    }

    /// <summary>A phone that has registered over every edge.</summary>
    public Task<Phone> PhoneAsync(string user, Transport transport = Transport.Tcp) => PhoneAsync(user, [.. Edges.Select(edge => edge.Uri(transport))]);

    /// <summary>Connected, but not registered.</summary>
    public async Task<RawPhone> RawPhoneAsync(string user, PeerUri proxy) => Own(new RawPhone(user, await Wire.OpenAsync(proxy, Authority.Root)));

    /// <summary>One device, registered over each proxy in turn, so that the last is the flow that a request tries first.</summary>
    public async Task<RawPhone[]> RawFlowsAsync(string user, params PeerUri[] proxies)
    {
        var instance = Guid.NewGuid();
        List<RawPhone> flows = [];
        foreach (PeerUri proxy in proxies)
        {
            RawPhone flow = await RawPhoneAsync(user, proxy);
            flow.Instance = instance;
            flows.Add(await flow.RegisterAsync(regId: flows.Count + 1));
        }

        return [.. flows];
    }

    public T Own<T>(T part)
        where T : IAsyncDisposable
    {
        lock (_owned) _owned.Push(part);
        return part;
    }

    public async ValueTask DisposeAsync()
    {
        while (_owned.TryPop(out IAsyncDisposable? part)) await part.DisposeAsync();
        Directory.Delete(Folder, recursive: true);
        foreach (Node node in Registrars.Concat(Edges).Where(node => node.WasStarted)) Assert.DoesNotContain("A bug in EdgeTier", node.Process.Output);
    }

    private Node Configure(Node node, string role, IEnumerable<(string Name, string Value)> ofRole, string[] arguments)
    {
        (string Name, string Value)[] usual =
        [
            ("--name", node.Name), ("--keys", Keys), ("--admin", $"127.0.0.1:{node.AdminPort}"), ("--tls-cert", CertFile), ("--tls-key", KeyFile), .. ofRole,
            .. Enum.GetValues<Transport>().SelectMany(transport => Loopbacks.Select(host => ("--listen", $"{transport.Name}://{host}:{node.Port(transport)}"))),
        ];
        node.Arguments.AddRange([role, .. usual.Where(option => !arguments.Contains(option.Name)).SelectMany(option => new[] { option.Name, option.Value }), .. arguments]);
        return node;
    }
}
