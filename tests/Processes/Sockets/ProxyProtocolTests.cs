using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Processes.Sockets;

public sealed class ProxyProtocolTests
{
    private static readonly byte[] Version1 = "PROXY TCP4 192.0.2.7 192.0.2.1 4321 5060\r\n"u8.ToArray();
    private static readonly byte[] Version2 = [.. "\r\n\r\n\0\r\nQUIT\n"u8, 0x21, 0x11, 0, 12, 192, 0, 2, 7, 192, 0, 2, 1, 0x10, 0xe1, 0x13, 0xc4];
    private static readonly Transport[] Connections = [Transport.Tcp, Transport.Tls, Transport.Ws, Transport.Wss];

    [Fact]
    public async Task A_phone_behind_a_load_balancer_is_seen_at_its_own_address_and_is_reachable()
    {
        await using var tier = new Tier();
        Node edge = await StartAsync(tier, balancer: "127.0.0.1");
        Phone alice = await tier.PhoneAsync("alice", tier.Registrar.Uri(Transport.Tcp));

        foreach ((Transport transport, byte[] header) in Connections.SelectMany(transport => new[] { (transport, Version1), (transport, Version2) }))
        {
            RawPhone bob = tier.Own(new RawPhone("bob", await Wire.OpenAsync(edge.Uri(transport), tier.Authority.Root, header)) { Instance = Guid.AllBitsSet });
            string? via = (await bob.TryRegisterAsync())["Via"];
            Assert.Contains("received=192.0.2.7", via);
            Assert.Contains("rport=4321", via);
            await bob.GetsMessageFromAsync(alice);
        }
    }

    [Fact]
    public async Task The_header_counts_for_nothing_from_anyone_else()
    {
        await using var tier = new Tier();
        Node edge = await StartAsync(tier, balancer: "127.0.0.9");
        RawPhone bob = await tier.RawPhoneAsync("bob", edge.Uri(Transport.Tcp));

        await bob.Wire.SendAsync([.. Version1, .. "\r\n"u8]);

        Assert.Contains("received=127.0.0.1", (await bob.TryRegisterAsync())["Via"]);
    }

    private static async Task<Node> StartAsync(Tier tier, string balancer)
    {
        tier.AddRegistrar();
        Node edge = tier.AddEdge("--proxy-from", balancer);
        foreach (Transport transport in Connections)
            edge.Arguments[edge.Arguments.IndexOf($"{transport.Name}://127.0.0.1:{edge.Port(transport)}")] += "?proxy-protocol=true";
        await tier.StartAddedAsync();
        return edge;
    }
}
