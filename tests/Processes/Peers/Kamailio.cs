using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Processes.Peers;

/// <summary>Kamailio, with one of the configurations in tests/peer.</summary>
internal sealed class Kamailio
{
    /// <summary>Not the phones' address, so that trusting it trusts no phone.</summary>
    public const string Host = "127.0.0.3";

    private Kamailio()
    {
    }

    public int Port { get; } = Ports.Next();

    /// <summary>It listens on UDP and on <paramref name="connections"/>.</summary>
    public static async Task<Kamailio> StartAsync(Tier tier, string configuration, Transport connections, params (string Name, string Text)[] definitions)
    {
        Isolation.Require();
        var kamailio = new Kamailio();
        tier.Run(
            "kamailio",
            [
                "-DD", "-E", "-m", "64", "-n", "1", "-N", "1", "-Y", tier.Folder, "-f", Path.Join(Paths.Repository, "tests", "peer", configuration),
                "-l", $"udp:{Host}:{kamailio.Port}", "-l", $"{connections.Name}:{Host}:{kamailio.Port}",
                .. definitions.SelectMany(definition => new[] { "-A", $"{definition.Name}=\"{definition.Text}\"" }),
            ]);
        await Ports.OpenedAsync(kamailio.Port, connections);
        return kamailio;
    }

    public PeerUri Uri(Transport transport) => new(Host, Port, transport);
}
