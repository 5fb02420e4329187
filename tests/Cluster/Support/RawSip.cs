using System.Net.Sockets;
using System.Text;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Tests.Cluster.Support;

/// <summary>One request on a connection of its own, for what no phone would send.</summary>
internal static class RawSip
{
    /// <summary>The head of the response to an OPTIONS.</summary>
    public static async Task<string> OptionsAsync(string proxy, string target, string headers = "", byte[]? preamble = null)
    {
        var server = PeerUri.Parse(proxy);
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(30));
        using var connection = new TcpClient();
        await connection.ConnectAsync(server.Host, server.Port!.Value, limit.Token);
        string id = Guid.NewGuid().ToString("N");
        byte[] request = Encoding.ASCII.GetBytes(
            $"OPTIONS {target} SIP/2.0\r\nVia: SIP/2.0/TCP phone.invalid;rport;branch=z9hG4bK{id}\r\n{headers}Max-Forwards: 70\r\n"
            + $"From: <sip:someone@example.net>;tag=1\r\nTo: <{target}>\r\nCall-ID: {id}\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n");
        await connection.GetStream().WriteAsync((byte[])[.. preamble ?? [], .. request], limit.Token);
        using var reader = new StreamReader(connection.GetStream());
        var head = new StringBuilder();
        while (await reader.ReadLineAsync(limit.Token) is { Length: > 0 } line) head.Append(line).Append('\n');
        return head.ToString();
    }
}
