using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;
using EdgeTier.Tests.Unit.Registrar.Stores.Redis;

namespace EdgeTier.Tests.Processes.Monitoring;

public sealed class CaptureTests
{
    [Fact]
    public async Task A_trace_draws_calls_across_every_pod_and_replica_and_tshark_reads_its_pcap_as_sip()
    {
        const int Calls = 8;
        await using var redis = new RedisServer();
        await redis.StartAsync();
        await using var tier = new Tier();
        tier.AddRegistrar("--store", redis.Url);
        await tier.StartAsync(2, "--store", redis.Url);
        Phone alice = await tier.PhoneAsync("alice", tier.Edges[0].Uri(Transport.Tls));
        Phone bob = await tier.PhoneAsync("bob", tier.Edges[1].Uri(Transport.Tcp, "[::1]"));
        Child trace = tier.Command("trace", "bob", "--pcap", "bob.pcap");
        await trace.SaysAsync("Tracing bob on registrar-0, registrar-1, edge-0, edge-1");

        await tier.PhoneAsync("carol");
        for (int call = 0; call < Calls; call++) await (await alice.CallAsync(bob)).CallerHangsUpAsync();
        await trace.SaysAsync(" 200 (BYE) ", times: 4 * Calls);
        trace.Send(Signal.Term);
        await trace.SucceedsAsync();

        Assert.DoesNotContain("carol", trace.Output);
        Assert.Equal(4 * Calls, trace.Count("- BYE -"));
        Assert.Matches(@"127\.0\.0\.1:\d+ +edge-0 +registrar-\d +edge-1 +\[::1\]:\d+\n\S+ #1 +\| +\| +\| +\|-+ INVITE -+>\|", trace.Output);

        // The ports are random, and some are registered to other protocols.
        Child tshark = tier.Run(
            "tshark", "-n", "-r", "bob.pcap", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE", "-o", "udp.try_heuristic_first:TRUE",
            "-T", "fields", "-E", "separator=,", "-e", "frame.protocols", "-e", "udp.checksum.status", "-e", "sip.Method", "-e", "sip.auth.digest.response");
        await tshark.SucceedsAsync();
        Assert.All(tshark.Lines.Where(line => line.StartsWith("raw:", StringComparison.Ordinal)), line => Assert.Matches("^raw:ip(v6)?:udp:sip,1,", line));
        Assert.Equal((Calls, Calls), (tshark.Count("raw:ip:udp:sip,1,BYE"), tshark.Count("raw:ipv6:udp:sip,1,BYE")));
        Assert.Equal(Calls, tshark.Count($"INVITE,\"{new string('x', 32)}\""));
    }

    [Fact]
    public async Task A_hep_collector_gets_each_message_once_with_its_addresses_and_without_the_digest_response()
    {
        using var collector = new UdpClient(new IPEndPoint(IPAddress.Loopback, Ports.Next()));
        await using var tier = new Tier();
        tier.AddRegistrar("--hep", $"{collector.Client.LocalEndPoint}");
        Node edge = tier.AddEdge("--hep", $"{collector.Client.LocalEndPoint}");
        await tier.StartAddedAsync();

        RawPhone bob = await (await tier.RawPhoneAsync("bob", edge.Uri(Transport.Tcp))).RegisterAsync();

        List<Dictionary<int, byte[]>> packets = [];
        while (packets.Count < 4) packets.Add(ChunksOf((await collector.ReceiveAsync(TestContext.Current.CancellationToken).AsTask().SoonAsync()).Buffer));
        string there = $"edge-0 6 {bob.Wire.Local} 127.0.0.1:{edge.Port()}", back = $"edge-0 6 127.0.0.1:{edge.Port()} {bob.Wire.Local}";
        Assert.Equal(
            [$"{there} REGISTER", $"{back} 401", $"{there} REGISTER", $"{back} 200"],
            packets.Select(chunks => $"{Encoding.ASCII.GetString(chunks[19])} {chunks[2][0]} {End(chunks[3], chunks[7])} {End(chunks[4], chunks[8])} {Label(new SipText(chunks[15]))}"));
        Assert.Contains($"response=\"{new string('x', 32)}\"", new SipText(packets[2][15])["Authorization"]);

        static IPEndPoint End(byte[] address, byte[] port) => new(new IPAddress(address), BinaryPrimitives.ReadUInt16BigEndian(port));

        static string Label(SipText message) => message.Method ?? $"{message.Status}";
    }

    private static Dictionary<int, byte[]> ChunksOf(byte[] packet)
    {
        Assert.Equal(("HEP3", packet.Length), (Encoding.ASCII.GetString(packet, 0, 4), (int)BinaryPrimitives.ReadUInt16BigEndian(packet.AsSpan(4))));
        Dictionary<int, byte[]> chunks = [];
        for (int at = 6, length; at < packet.Length; at += length)
        {
            length = BinaryPrimitives.ReadUInt16BigEndian(packet.AsSpan(at + 4));
            chunks.Add(BinaryPrimitives.ReadInt32BigEndian(packet.AsSpan(at)), packet[(at + 6)..(at + length)]);
        }

        return chunks;
    }
}
