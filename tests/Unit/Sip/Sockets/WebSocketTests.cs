using System.Net.WebSockets;
using System.Text;
using EdgeTier.Sip.Sockets;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Unit.Sip.Sockets;

public sealed class WebSocketTests
{
    // RFC 7118 §4.1, with the Connection header as Firefox sends it.
    private const string Request = "GET / HTTP/1.1\r\nHost: sip-ws.example.com\r\nUpgrade: websocket\r\nconnection: keep-alive, Upgrade\r\n"
        + "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Protocol: chat, sip\r\nSec-WebSocket-Version: 13\r\n\r\n";

    private const string Response = "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
        + "Sec-WebSocket-Protocol: sip\r\nSec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n\r\n";

    private const string NoMask = "\0\0\0\0";

    [Theory]
    [InlineData(Transport.Ws)]
    [InlineData(Transport.Wss)]
    public async Task A_client_sends_text_binary_fragments_and_pings_and_closes_in_order(Transport transport)
    {
        await using Rig rig = new(transport);
        using ClientWebSocket client = await ConnectAsync(rig);
        Assert.Equal("sip", client.SubProtocol);

        string binary = Rig.Message("\u00ff\u00fe");
        string largest = Rig.Hello.PadRight(65_536, 'x');
        await client.SendAsync(Rig.Bytes(Rig.Hello[..9]), WebSocketMessageType.Text, false, rig.Token);
        await client.SendAsync(Rig.Bytes(Rig.Hello[9..]), WebSocketMessageType.Text, true, rig.Token);
        foreach (string message in (string[])["", "\r\n", binary, "\r\n\r\n", largest])
        {
            await client.SendAsync(Rig.Bytes(message), WebSocketMessageType.Binary, true, rig.Token);
        }

        Assert.Equal((WebSocketMessageType.Text, Rig.Hello), await ReceiveAsync(rig, client));
        Assert.Equal((WebSocketMessageType.Binary, binary), await ReceiveAsync(rig, client));
        Assert.Equal((WebSocketMessageType.Text, "\r\n"), await ReceiveAsync(rig, client));
        Assert.Equal((WebSocketMessageType.Text, largest), await ReceiveAsync(rig, client));

        await client.CloseAsync(WebSocketCloseStatus.NormalClosure, null, rig.Token);
        Assert.Equal(WebSocketCloseStatus.NormalClosure, client.CloseStatus);
        Assert.Equal(CloseReason.Peer, (await rig.ClosedAsync()).Reason);
    }

    [Theory]
    [InlineData(Transport.Ws)]
    [InlineData(Transport.Wss)]
    public async Task An_oversized_message_is_answered_and_ends_the_connection(Transport transport)
    {
        await using Rig rig = new(transport);
        using ClientWebSocket client = await ConnectAsync(rig);
        await client.SendAsync(Rig.Bytes(Rig.Hello.PadRight(65_537, 'x')), WebSocketMessageType.Text, true, rig.Token);

        Assert.Equal((WebSocketMessageType.Text, "refused"), await ReceiveAsync(rig, client));
        Assert.Equal(WebSocketMessageType.Close, (await ReceiveAsync(rig, client)).Type);
        Assert.Equal(CloseReason.Malformed, (await rig.ClosedAsync()).Reason);
    }

    [Fact]
    public async Task Frames_may_follow_the_request_at_once_and_a_protocol_ping_gets_its_pong()
    {
        await using Rig rig = new(Transport.Ws);
        Stream peer = await rig.DialAsync();
        await rig.WriteAsync(peer, $"{Request}\u0081\u0082{NoMask}hi");
        await rig.ExpectAsync(peer, $"{Response}\u0081\u0002hi");
        await rig.WriteAsync(peer, $"\u0089\u0081{NoMask}!");
        await rig.ExpectAsync(peer, "\u008a\u0001!");
        await rig.StayIdleAsync();

        await peer.DisposeAsync();
        Assert.Equal(CloseReason.Peer, (await rig.ClosedAsync()).Reason);
    }

    [Theory]
    [InlineData("\u0081\u0008unmasked", CloseReason.Malformed)]
    [InlineData("\u0081\u0081" + NoMask + "\u00ff", CloseReason.Malformed)]
    [InlineData("\u0081\u0085" + NoMask + "hi", CloseReason.SlowSender)]
    [InlineData("\u0081", CloseReason.SlowSender)]
    [InlineData("\u0001\u0082" + NoMask + "hi", CloseReason.SlowSender)]
    public async Task A_broken_or_unfinished_message_ends_the_connection(string frame, CloseReason reason)
    {
        await using Rig rig = new(Transport.Ws);
        Stream peer = await rig.DialAsync();
        await rig.WriteAsync(peer, Request);
        await rig.OpenedAsync();
        await rig.WriteAsync(peer, frame);
        Assert.Equal(reason, (await rig.AfterWaitingAsync(rig.ClosedAsync())).Reason);
    }

    [Theory]
    [InlineData("chat, sip", "chat", "HTTP/1.1 400 ")]
    [InlineData("Version: 13", "Version: 8", "HTTP/1.1 426 ")]
    [InlineData("GET", "POST", "HTTP/1.1 400 ")]
    [InlineData("Upgrade: websocket", "Accept: */*", "HTTP/1.1 400 ")]
    [InlineData("dGhl", "", "HTTP/1.1 400 ")]
    public async Task A_request_for_anything_else_is_told_so(string from, string to, string status)
    {
        await using Rig rig = new(Transport.Ws);
        Stream peer = await rig.DialAsync();
        await rig.WriteAsync(peer, Request.Replace(from, to, StringComparison.Ordinal));
        Assert.StartsWith(status, await rig.RestAsync(peer), StringComparison.Ordinal);
        Assert.Equal(Refusal.BadWebSocketUpgrade, await rig.RefusedAsync());
    }

    [Fact]
    public async Task An_endless_request_is_cut_off()
    {
        await using Rig rig = new(Transport.Ws);
        await rig.WriteAsync(await rig.DialAsync(), "GET /".PadRight(17_000, 'x'));
        Assert.Equal(Refusal.BadWebSocketUpgrade, await rig.RefusedAsync());
    }

    private static async Task<ClientWebSocket> ConnectAsync(Rig rig)
    {
        using HttpMessageInvoker http = new(new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = Pki.Trust() } });
        ClientWebSocket client = new();
        client.Options.AddSubProtocol("sip");
        await client.ConnectAsync(new Uri(rig.Listener.ToString()), http, rig.Token);
        return client;
    }

    private static async Task<(WebSocketMessageType Type, string Text)> ReceiveAsync(Rig rig, ClientWebSocket client)
    {
        byte[] buffer = new byte[70_000];
        for (int length = 0; ;)
        {
            ValueWebSocketReceiveResult part = await client.ReceiveAsync(buffer.AsMemory(length), rig.Token);
            length += part.Count;
            if (part.EndOfMessage) return (part.MessageType, Encoding.Latin1.GetString(buffer, 0, length));
        }
    }
}
