using System.Text;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Tests.Processes.Peers;

/// <summary>SIPp, playing the scenarios in tests/peer/sipp.</summary>
internal sealed class Sipp
{
    /// <summary>Not the phones' address, so that trusting it trusts no phone.</summary>
    public const string Host = "127.0.0.2";

    /// <summary>Otherwise SIPp drops a call over the second ACK that its own repeated 200 draws.</summary>
    private const string Lenient = "all,-abortunexp";

    private readonly Transport _transport;

    private Sipp(Tier tier, Transport transport, string scenario, string user, string domain, params string[] arguments)
    {
        _transport = transport;
        Process = tier.Run(
            "sipp",
            [
                "-sf", Scenario(scenario), "-t", transport == Transport.Udp ? "u1" : "t1", "-i", Host, "-p", $"{Port}", "-bind_local", "-ci", Host, "-mp", $"{Ports.Next()}",
                "-key", "user", user, "-key", "domain", domain, "-au", user, "-ap", Tier.PasswordOf(user),
                "-nostdin", "-trace_msg", "-message_file", "/dev/stderr", .. arguments,
            ]);
    }

    public Child Process { get; }

    public int Port { get; } = Ports.Next();

    public string Uri => new PeerUri(Host, Port, _transport).ToString();

    /// <summary>The INVITEs that it has had, each once.</summary>
    public List<SipText> Calls =>
    [
        .. Process.Output.Split("\nINVITE ").Skip(1)
            .Select(text => new SipText(Encoding.UTF8.GetBytes($"INVITE {text}".ReplaceLineEndings("\r\n"))))
            .DistinctBy(invite => invite["Call-ID"]),
    ];

    /// <summary>A phone that has registered and answers calls.</summary>
    public static async Task<Sipp> RegisterAsync(Tier tier, string user, PeerUri proxy)
    {
        var sipp = new Sipp(tier, proxy.Transport!.Value, "register", user, Tier.Domain, "-oocsf", Scenario("answer"), "-default_behaviors", Lenient, "-m", "1", $"{proxy.Host}:{proxy.Port}");
        await sipp.Process.SaysAsync("SIP/2.0 200");
        return sipp;
    }

    /// <summary>A server that answers calls.</summary>
    public static async Task<Sipp> ServeAsync(Tier tier, Transport transport = Transport.Udp)
    {
        var sipp = new Sipp(tier, transport, "answer", "server", "trunk.test", "-default_behaviors", Lenient);
        await Ports.OpenedAsync(sipp.Port, transport);
        return sipp;
    }

    /// <summary>Makes one call and hangs up. It exits with 0 only if all of that worked.</summary>
    public static Child Call(Tier tier, string user, string domain, string target, PeerUri proxy) =>
        new Sipp(tier, proxy.Transport!.Value, "call", user, domain, "-key", "target", target, "-m", "1", $"{proxy.Host}:{proxy.Port}").Process;

    /// <summary>Has the phone call the target and hang up, and gives the INVITE that this SIPp got.</summary>
    public async Task<SipText> TakesCallAsync(Phone caller, string target)
    {
        Sip.Client.OutgoingCall call = caller.Dial(target);
        Assert.Equal(200, (await call.Outcome.SoonAsync())?.Status);
        await caller.HangUpAsync(call);
        await Wait.UntilAsync(() => Calls.Exists(invite => invite["Call-ID"] == call.CallId && invite["Content-Length"] is not null));
        return Calls.Single(invite => invite["Call-ID"] == call.CallId);
    }

    private static string Scenario(string name) => Path.Join(Paths.Repository, "tests", "peer", "sipp", $"{name}.xml");
}
