using System.Text.Json;
using System.Text.RegularExpressions;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>A little internet with no way out: one server that runs the tier and coturn, and homes behind NATs.</summary>
internal sealed class Lab : IAsyncDisposable
{
    public const string Server = "203.0.113.1";
    public const string ServerV6 = "2001:db8::1";
    public const int TurnPort = 3478;

    private const string FirstSecret = "the-relay's first secret";

    private int _homes;

    public Tier Tier { get; } = new();

    public LabHost Internet { get; private set; } = null!;

    public string SecretFile => Tier.PathOf("turn-secret");

    public Child Registrar { get; private set; } = null!;

    public static int SipPort(int edge) => 5060 + (2 * edge);

    public static int WssPort(int edge) => 8443 + edge;

    /// <summary>Starts the network and the registrar.</summary>
    public async Task StartAsync(params string[] registrarArguments)
    {
        Isolation.Require();
        Tier.Authority.Issue(Tier.CertFile, Tier.KeyFile, Server, ServerV6);
        await File.WriteAllTextAsync(SecretFile, FirstSecret + "\n");
        Internet = await LabHost.CreateAsync(Tier);

        // A bridge otherwise takes its address from its ports, and changes it under the neighbours as they come.
        await Internet.ShellAsync($"""
            ip link add lan address 02:00:00:00:00:01 up type bridge
            ip address add {Server}/24 dev lan
            ip address add {ServerV6}/64 dev lan nodad
            """);
        Registrar = Internet.Run(
            Paths.EdgeTier,
            [
                "registrar", "--keys", Tier.Keys, "--domain", Tier.Domain, "--users", Tier.UsersFile, "--store", "memory", "--link", "127.0.0.1:7000",
                "--turn-uri", $"turn:{Server}:{TurnPort}", "--turn-secret-file", SecretFile, .. registrarArguments,
            ]);
    }

    public async Task<Child> StartEdgeAsync(int index = 0, params string[] arguments)
    {
        Child edge = Internet.Run(
            Paths.EdgeTier,
            [
                "edge", "--name", $"edge-{index}", "--keys", Tier.Keys, "--registrar", "grpc://127.0.0.1:7000", "--tls-cert", Tier.CertFile, "--tls-key", Tier.KeyFile,
                "--listen", $"udp://[::]:{SipPort(index)}", "--listen", $"tcp://[::]:{SipPort(index)}", "--listen", $"wss://[::]:{WssPort(index)}", .. arguments,
            ]);
        await edge.SaysAsync("is serving on");
        await edge.SaysAsync("Linked to");
        return edge;
    }

    /// <summary>Debian's coturn, with the arguments of the Helm chart that take no value from its user.</summary>
    public async Task<Child> StartRelayAsync(string secret = FirstSecret, params string[] arguments)
    {
        string template = await File.ReadAllTextAsync(Path.Join(Paths.Repository, "charts/edgetier/templates/turn.yaml"));
        string[] switches = [.. Regex.Matches(template, @"^ +- (--[a-z-]+)$", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];
        string[] denied = [.. Regex.Matches(Regex.Match(template, @"range list ([^}]+)}}\s+- {{ printf ""--denied-peer-ip").Groups[1].Value, "\"(.+?)\"").Select(match => match.Groups[1].Value)];
        Assert.NotEmpty(denied);

        await File.WriteAllTextAsync(Tier.PathOf("turnserver.conf"), $"static-auth-secret={secret}\n");
        Child relay = Internet.Run(
            "turnserver",
            [
                "-c", Tier.PathOf("turnserver.conf"), .. switches, .. denied.Select(range => $"--denied-peer-ip={range}"), "--realm=edgetier", $"--listening-port={TurnPort}",
                "--log-file=stdout", $"--pidfile={Tier.PathOf("turnserver.pid")}", $"--userdb={Tier.PathOf("turndb")}", .. arguments,
            ]);
        await Internet.ShellAsync($"until ss -Hlun | grep -qF '{Server}:{TurnPort}' && ss -Hlun | grep -qF '[{ServerV6}]:{TurnPort}'; do sleep 0.1; done");
        return relay;
    }

    public Task<Home> AddHomeAsync(Mapping mapping) => Home.CreateAsync(Tier, Internet, ++_homes, mapping);

    /// <summary>A machine on the public network itself.</summary>
    public async Task<LabHost> AddHostAsync(params string[] addresses)
    {
        LabHost host = await LabHost.CreateAsync(Tier);
        await host.PlugAsync("eth0", Internet, addresses);
        return host;
    }

    public static Child RunTurnCommand(LabHost from, string user, params string[] arguments) => from.Run(
        Paths.EdgeTier,
        ["turn", "--user", $"{user}@{Tier.Domain}", "--password", Tier.PasswordOf(user), "--proxy", $"tcp://{Server}:{SipPort(0)}", "--timeout", "60", .. arguments]);

    /// <summary>From <c>edgetier turn</c>, as a person would get it.</summary>
    public async Task<TurnLogin> TurnLoginAsync(string user) =>
        JsonSerializer.Deserialize<TurnLogin>(await RunTurnCommand(Internet, user, "--json").SucceedsAsync(), JsonSerializerOptions.Web)!;

    public ValueTask DisposeAsync() => Tier.DisposeAsync();
}
