using System.Net.Sockets;
using System.Text;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Tests.Processes.Sockets;

/// <summary>Each test sends its input past a call in progress, which must not notice.</summary>
public sealed class BadInputTests : IAsyncLifetime
{
    private const int MostLogLines = 30;

    private readonly Tier _tier = new();
    private Call _bystanders = null!;

    private Node Edge => _tier.Edges[0];

    public async ValueTask InitializeAsync()
    {
        await _tier.StartAsync(edges: 1);
        _bystanders = await (await _tier.PhoneAsync("carol", Transport.Udp)).CallAsync(await _tier.PhoneAsync("dave", Transport.Wss));
    }

    public ValueTask DisposeAsync() => _tier.DisposeAsync();

    [Fact]
    public async Task Junk_on_every_port_is_counted_and_dropped()
    {
        var random = new Random(5626);
        foreach (Node node in new[] { Edge, _tier.Registrar })
        {
            foreach (Transport transport in Enum.GetValues<Transport>()) await SendJunkAsync(node.Uri(transport), random);
            foreach (int port in new[] { node.Port(Transport.Tls), node.Port(Transport.Ws), node.Port(Transport.Wss), node.AdminPort })
                await SendJunkAsync(new PeerUri("127.0.0.1", port, Transport.Tcp), random);

            await Wait.UntilAsync(async () => await node.MetricAsync("edgetier_malformed_total") > 0);
            await Wait.UntilAsync(async () => await node.MetricAsync("edgetier_refused_total") >= 3);
        }

        await SendJunkAsync(new PeerUri("127.0.0.1", _tier.Registrar.LinkPort, Transport.Tcp), random);
        await NobodyElseNoticedAsync();
    }

    [Fact]
    public async Task Malformed_and_oversized_requests_get_their_status()
    {
        (string Right, string Wrong, int Status)[] faults =
        [
            (" SIP/2.0\r\n", " SIP/7.0\r\n", 505),
            ("Max-Forwards: 70", "Max-Forwards: 0", 483),
            ("Max-Forwards: 70", "Max-Forwards: many", 400),
            ("MESSAGE sip:", "MESSAGE gopher:", 416),
            ("Subject: x", "Proxy-Require: telepathy", 420),
            ("Subject: x\r\n", string.Concat(Enumerable.Repeat("Subject: x\r\n", 2000)), 513),
        ];
        foreach (Transport transport in Enum.GetValues<Transport>())
        {
            RawPhone phone = await _tier.RawPhoneAsync("alice", Edge.Uri(transport));
            foreach ((string right, string wrong, int status) in faults) Assert.Equal(status, await StatusOfAsync(phone, right, wrong));
            await phone.RegisterAsync();
        }

        RawPhone greedy = await _tier.RawPhoneAsync("alice", Edge.Uri(Transport.Tcp));
        Assert.Equal(513, await StatusOfAsync(greedy, "Content-Length: 0", "Content-Length: 2000000000"));
        await greedy.Wire.ClosedAsync();
        await NobodyElseNoticedAsync();

        static async Task<int> StatusOfAsync(RawPhone phone, string right, string wrong) =>
            (await phone.ExchangeAsync(phone.Request("MESSAGE", Tier.UriOf("dave"), "Subject: x").Replace(right, wrong, StringComparison.Ordinal))).Status;
    }

    [Fact]
    public async Task A_request_that_trickles_in_is_answered_and_those_that_stall_delay_nobody()
    {
        for (int i = 0; i < 50; i++)
        {
            foreach (Transport port in new[] { Transport.Tcp, Transport.Tls, Transport.Ws })
                await (await _tier.RawPhoneAsync("alice", Edge.Uri(port) with { Transport = Transport.Tcp })).Wire.SendAsync(port == Transport.Tls ? "\x16\x03" : "GE");
        }

        foreach (Transport transport in new[] { Transport.Tcp, Transport.Tls })
        {
            RawPhone slow = await _tier.RawPhoneAsync("alice", Edge.Uri(transport));
            foreach (byte each in Encoding.ASCII.GetBytes(slow.Request("OPTIONS", "sip:127.0.0.1"))) await slow.Wire.SendAsync([each]);
            await slow.ReceiveAsync(response => response.Status == 200);
        }

        await NobodyElseNoticedAsync();
    }

    [Fact]
    public async Task Wrong_passwords_are_all_counted_but_few_are_logged()
    {
        RawPhone forgetful = await _tier.RawPhoneAsync("alice", Edge.Uri(Transport.Tcp, "[::1]"));
        forgetful.Password = "wrong";

        for (int i = 0; i < 2 * MostLogLines; i++) Assert.NotEqual(200, (await forgetful.TryRegisterAsync()).Status);

        double checkedAndWrong = await _tier.Registrar.MetricAsync("edgetier_login_failures_total");
        double turnedAway = await _tier.Registrar.MetricAsync("edgetier_shed_total", "failed_logins");
        Assert.Equal(2 * MostLogLines, checkedAndWrong + turnedAway);
        await _tier.Registrar.Process.SaysAsync("Failed login as alice");
        await NobodyElseNoticedAsync();
    }

    private async Task SendJunkAsync(PeerUri port, Random random)
    {
        RawPhone phone = await _tier.RawPhoneAsync("alice", port);
        try
        {
            for (int i = 0; i < 60; i++)
            {
                byte[] junk = Encoding.ASCII.GetBytes(phone.Request("MESSAGE", Tier.UriOf("dave")));
                if (i % 2 == 0) random.NextBytes(junk);
                else random.NextBytes(junk.AsSpan(random.Next(junk.Length - 8), 4));
                await phone.Wire.SendAsync([.. junk, .. "\r\n\r\n"u8]);
            }
        }
        catch (Exception fault) when (fault is IOException or SocketException or System.Net.WebSockets.WebSocketException)
        {
            // Closing the connection is a fair answer to junk.
        }
    }

    private async Task NobodyElseNoticedAsync()
    {
        await _bystanders.CallerHangsUpAsync();
        await (await _bystanders.Callee.CallAsync(_bystanders.Caller)).CallerHangsUpAsync();
        foreach (Phone phone in new[] { _bystanders.Caller, _bystanders.Callee }) Assert.Null(phone.OnLoop(() => phone.Softphone.Client.Flows[0].LastFailure));
        foreach (Node node in new[] { Edge, _tier.Registrar }) Assert.InRange(node.Process.Lines.Length, 1, MostLogLines);
    }
}
