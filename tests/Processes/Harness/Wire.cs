using System.Globalization;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Net.WebSockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>A flow over any transport, made of the framework's sockets, TLS and WebSocket, and nothing of ours.</summary>
internal sealed class Wire : IAsyncDisposable
{
    private readonly byte[] _buffer = new byte[128 * 1024];
    private int _buffered;
    private Stream? _stream;
    private ClientWebSocket? _webSocket;

    private Wire(Transport transport, Socket socket) => (Transport, Socket) = (transport, socket);

    public Transport Transport { get; }

    public Socket Socket { get; }

    public IPEndPoint Local => (IPEndPoint)Socket.LocalEndPoint!;

    /// <summary>Of the server's certificate.</summary>
    public string? Thumbprint => (_stream as SslStream)?.RemoteCertificate?.GetCertHashString();

    /// <param name="server">At an IP address.</param>
    /// <param name="trusted">The root of its certificate.</param>
    /// <param name="preamble">Sent before any handshake, as a load balancer sends its PROXY header.</param>
    public static async Task<Wire> OpenAsync(PeerUri server, X509Certificate2 trusted, byte[]? preamble = null)
    {
        var address = new IPEndPoint(IPAddress.Parse(server.Host), server.Port!.Value);
        Transport transport = server.Transport ?? Transport.Udp;
        var wire = new Wire(transport, new Socket(address.AddressFamily, transport == Transport.Udp ? SocketType.Dgram : SocketType.Stream, ProtocolType.Unspecified));
        await wire.Socket.ConnectAsync(address);
        if (transport != Transport.Udp) await wire.ShakeHandsAsync(trusted, preamble).SoonAsync();
        return wire;
    }

    public Task SendAsync(string text) => SendAsync(Encoding.UTF8.GetBytes(text));

    public Task SendAsync(byte[] bytes) =>
        _webSocket?.SendAsync(new ArraySegment<byte>(bytes), WebSocketMessageType.Binary, endOfMessage: true, CancellationToken.None)
        ?? _stream?.WriteAsync(bytes).AsTask()
        ?? Socket.SendAsync(bytes);

    /// <summary>One message, datagram or CRLF. Null once the peer has closed.</summary>
    public Task<byte[]?> ReceiveAsync() => NextAsync().SoonAsync($"anything to arrive at {Transport.Name}://{Local}");

    /// <summary>Closes a connection, and waits until the peer has noticed and closed its end.</summary>
    public async Task CloseAsync()
    {
        Socket.Shutdown(SocketShutdown.Send);
        await ClosedAsync();
    }

    /// <summary>Passes over whatever arrives until the peer closes the connection.</summary>
    public async Task ClosedAsync()
    {
        while (await ReceiveAsync() is not null) continue;
    }

    public ValueTask DisposeAsync()
    {
        Socket.Dispose();
        _webSocket?.Dispose();
        return _stream?.DisposeAsync() ?? ValueTask.CompletedTask;
    }

    private async Task ShakeHandsAsync(X509Certificate2 trusted, byte[]? preamble)
    {
        Socket.NoDelay = true;
        _stream = new NetworkStream(Socket);
        if (preamble is not null) await _stream.WriteAsync(preamble);
        if (Transport.IsSecure)
        {
            var tls = new SslStream(_stream);
            _stream = tls;
            var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, CustomTrustStore = { trusted }, RevocationMode = X509RevocationMode.NoCheck };
            await tls.AuthenticateAsClientAsync(new SslClientAuthenticationOptions { TargetHost = "localhost", CertificateChainPolicy = policy, AllowTlsResume = false });
        }

        if (Transport is not (Transport.Ws or Transport.Wss)) return;
        using var overStream = new HttpMessageInvoker(new SocketsHttpHandler { UseProxy = false, ConnectCallback = (_, _) => ValueTask.FromResult(_stream) });
        _webSocket = new ClientWebSocket();
        _webSocket.Options.AddSubProtocol("sip");
        await _webSocket.ConnectAsync(new Uri("ws://localhost/"), overStream, CancellationToken.None);
    }

    private async Task<byte[]?> NextAsync()
    {
        try
        {
            if (_stream is null) return _buffer[..await Socket.ReceiveAsync(_buffer)];
            return await (_webSocket is null ? NextInStreamAsync(_stream) : NextInWebSocketAsync(_webSocket));
        }
        catch (Exception fault) when (fault is IOException or WebSocketException)
        {
            return null;
        }
    }

    private async Task<byte[]?> NextInWebSocketAsync(WebSocket socket)
    {
        for (int length = 0; ;)
        {
            ValueWebSocketReceiveResult part = await socket.ReceiveAsync(_buffer.AsMemory(length), CancellationToken.None);
            length += part.Count;
            if (part.MessageType == WebSocketMessageType.Close) return null;
            if (part.EndOfMessage) return _buffer[..length];
        }
    }

    private async Task<byte[]?> NextInStreamAsync(Stream stream)
    {
        int length;
        while ((length = FrameLength()) > _buffered)
        {
            int read = await stream.ReadAsync(_buffer.AsMemory(_buffered));
            if (read == 0) return null;
            _buffered += read;
        }

        byte[] frame = _buffer[..length];
        Array.Copy(_buffer, length, _buffer, 0, _buffered -= length);
        return frame;
    }

    private int FrameLength()
    {
        ReadOnlySpan<byte> bytes = _buffer.AsSpan(0, _buffered);
        if (bytes.StartsWith("\r\n"u8)) return 2;
        int head = bytes.IndexOf("\r\n\r\n"u8);
        return head < 0 ? int.MaxValue : head + 4 + int.Parse(new SipText(bytes[..head])["Content-Length"]!, CultureInfo.InvariantCulture);
    }
}
