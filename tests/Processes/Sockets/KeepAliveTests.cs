using System.Buffers.Binary;
using System.Net;
using System.Security.Cryptography;
using EdgeTier.Tests.Processes.Monitoring;

namespace EdgeTier.Tests.Processes.Sockets;

public sealed class KeepAliveTests
{
    private static readonly string[] Hosts = ["127.0.0.1", "[::1]"];

    [Fact]
    public async Task Edges_and_registrars_answer_STUN_CRLF_and_OPTIONS_on_their_SIP_ports()
    {
        await using var tier = new Tier();
        await tier.StartAsync(edges: 1);

        foreach ((Node node, string host) in tier.Edges.Concat(tier.Registrars).SelectMany(node => Hosts.Select(host => (node, host))))
        {
            foreach (Transport transport in Enum.GetValues<Transport>())
            {
                RawPhone phone = await tier.RawPhoneAsync("bob", node.Uri(transport, host));
                if (transport is Transport.Udp or Transport.Tcp) Assert.Equal(phone.Wire.Local, await AskStunAsync(phone.Wire));
                if (transport is not Transport.Udp)
                {
                    await phone.Wire.SendAsync("\r\n\r\n");
                    Assert.Equal("\r\n"u8.ToArray(), await phone.Wire.ReceiveAsync());
                }

                Assert.Equal(200, (await phone.RequestAsync("OPTIONS", $"sip:{host}")).Status);
            }
        }
    }

    [Fact]
    public async Task A_connection_that_misses_its_flow_timer_is_closed_and_loses_its_binding()
    {
        await using var tier = new Tier();
        tier.AddRegistrar();
        Node edge = tier.AddEdge("--flow-timer", "1");
        await tier.StartAddedAsync();
        RawPhone bob = await tier.RawPhoneAsync("bob", edge.Uri(Transport.Tcp));

        Assert.Equal("1", (await bob.TryRegisterAsync())["Flow-Timer"]);

        await bob.Wire.ClosedAsync();
        await tier.Registrar.MetricBecomesAsync(0, "edgetier_bindings");
        await edge.MetricBecomesAsync(1, "edgetier_keep_alive_timeouts_total", "transport=\"tcp\"");
    }

    [Fact]
    public async Task A_udp_flow_that_misses_its_flow_timer_keeps_its_binding_and_is_reported_as_silent()
    {
        await using var tier = new Tier();
        tier.AddRegistrar();
        Node edge = tier.AddEdge("--flow-timer", "1");
        await tier.StartAddedAsync();

        await (await tier.RawPhoneAsync("bob", edge.Uri(Transport.Udp))).RegisterAsync();

        await edge.MetricBecomesAsync(1, "edgetier_keep_alive_timeouts_total", "transport=\"udp\"");
        await tier.Registrar.MetricBecomesAsync(1, "edgetier_devices", "live_flows=\"0\"");
        string explained = await tier.Command("explain", "bob").SucceedsAsync();
        Assert.StartsWith("bob@example.com is probably unreachable: it is registered, but has fallen silent.", explained);
        Assert.Matches("edge-0/udp/.* goes here, but it has fallen silent", explained);
    }

    /// <summary>RFC 5389 §6 and §15.2: a Binding request, and the XOR-MAPPED-ADDRESS that comes first in its answer.</summary>
    private static async Task<IPEndPoint> AskStunAsync(Wire wire)
    {
        byte[] request = [0, 1, 0, 0, 0x21, 0x12, 0xa4, 0x42, .. RandomNumberGenerator.GetBytes(12)];
        await wire.SendAsync(request);
        byte[] answer = new byte[128];
        await wire.Socket.ReceiveAsync(answer).SoonAsync($"a STUN answer over {wire.Transport}");

        Assert.Equal([1, 1], answer[..2]);
        Assert.Equal(request[4..], answer[4..20]);
        Assert.Equal([0, 0x20], answer[20..22]);
        byte[] address = [.. answer[28..(24 + answer[23])].Zip(request[4..], (value, mask) => (byte)(value ^ mask))];
        return new IPEndPoint(new IPAddress(address), BinaryPrimitives.ReadUInt16BigEndian(answer.AsSpan(26)) ^ 0x2112);
    }
}
