using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>The opening handshake of RFC 6455 §4, with the <c>sip</c> subprotocol that RFC 7118 §4.1 requires.</summary>
internal static class WebSocketUpgrade
{
    private const int MaxHeadLength = 16 * 1024;
    private const string Upgrade = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Protocol: sip\r\n";

    public static async Task<Layer> AcceptAsync(Stream stream)
    {
        string[] request = await ReadHeadAsync(stream).ConfigureAwait(false);
        string? key = Values(request, "Sec-WebSocket-Key").FirstOrDefault();
        (string Status, string Advice)? refusal =
            !request[0].StartsWith("GET ", StringComparison.Ordinal) || !IsUpgrade(request) || key is not { Length: 24 }
                ? ("400 Bad Request", "This port serves SIP over WebSocket (RFC 7118).")
            : !Has(request, "Sec-WebSocket-Version", "13") ? ("426 Upgrade Required", "Use WebSocket version 13.")
            : !Has(request, "Sec-WebSocket-Protocol", "sip") ? ("400 Bad Request", "Ask for the WebSocket subprotocol \"sip\".")
            : null;
        if (refusal is (string status, string advice))
        {
            await WriteAsync(stream, $"HTTP/1.1 {status}\r\nSec-WebSocket-Version: 13\r\nConnection: close\r\n"
                + $"Content-Type: text/plain\r\nContent-Length: {advice.Length + 1}\r\n\r\n{advice}\n").ConfigureAwait(false);
            throw new InvalidDataException(advice);
        }

        await WriteAsync(stream, $"HTTP/1.1 101 Switching Protocols\r\n{Upgrade}Sec-WebSocket-Accept: {Proof(key!)}\r\n\r\n").ConfigureAwait(false);
        return new WebSocketLayer(stream, isServer: true);
    }

    public static async Task<Layer> RequestAsync(Stream stream, string host, int port, string path)
    {
        string authority = Uri.CheckHostName(host) switch
        {
            UriHostNameType.Unknown => throw new InvalidDataException("That is no host name."),
            UriHostNameType.IPv6 => $"[{host.Trim('[', ']')}]:{port}",
            _ => $"{host}:{port}",
        };
        string key = Convert.ToBase64String(RandomNumberGenerator.GetBytes(16));
        await WriteAsync(stream, $"GET {path} HTTP/1.1\r\nHost: {authority}\r\n{Upgrade}Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: {key}\r\n\r\n")
            .ConfigureAwait(false);

        string[] response = await ReadHeadAsync(stream).ConfigureAwait(false);
        return response[0].Split(' ') is [_, "101", ..]
            && IsUpgrade(response)
            && Has(response, "Sec-WebSocket-Protocol", "sip")
            && Values(response, "Sec-WebSocket-Accept").Contains(Proof(key))
                ? new WebSocketLayer(stream, isServer: false)
                : throw new InvalidDataException("The server did not agree to SIP over WebSocket.");
    }

    // Byte by byte, from memory, because the first frame may follow at once.
    private static async Task<string[]> ReadHeadAsync(Stream stream)
    {
        StringBuilder head = new();
        byte[] next = new byte[1];
        for (uint lastFour = 0; lastFour != 0x0D0A0D0A; lastFour = (lastFour << 8) | next[0])
        {
            if (head.Length == MaxHeadLength) throw new InvalidDataException("The HTTP head is too long.");
            await stream.ReadExactlyAsync(next).ConfigureAwait(false);
            head.Append((char)next[0]);
        }

        return head.ToString().Split("\r\n");
    }

    private static ValueTask WriteAsync(Stream stream, string text) => stream.WriteAsync(Encoding.ASCII.GetBytes(text));

    private static IEnumerable<string> Values(string[] head, string name) => head
        .Where(line => line.StartsWith(name + ':', StringComparison.OrdinalIgnoreCase))
        .SelectMany(line => line[(name.Length + 1)..].Split(',', StringSplitOptions.TrimEntries));

    private static bool Has(string[] head, string name, string token) => Values(head, name).Contains(token, StringComparer.OrdinalIgnoreCase);

    private static bool IsUpgrade(string[] head) => Has(head, "Upgrade", "websocket") && Has(head, "Connection", "Upgrade");

    [SuppressMessage("Security", "CA5350", Justification = "RFC 6455 §4.2.2 prescribes SHA-1, and nothing secret rests on it.")]
    private static string Proof(string key) =>
        Convert.ToBase64String(SHA1.HashData(Encoding.ASCII.GetBytes(key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11")));
}
