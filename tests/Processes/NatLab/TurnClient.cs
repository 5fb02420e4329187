using System.Buffers.Binary;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace EdgeTier.Tests.Processes.NatLab;

/// <summary>Just enough of RFC 8656 to read a relay's verdicts as numbers: 0 for success, or the error code. It relays nothing.</summary>
[SuppressMessage("Security", "CA5350", Justification = "RFC 8489 §14.5 prescribes it.")]
[SuppressMessage("Security", "CA5351", Justification = "RFC 8489 §9.2.2 prescribes it.")]
internal sealed class TurnClient(Socket socket, TurnLogin login) : IDisposable
{
    private const int Allocate = 3, CreatePermission = 8;
    private const int Username = 6, Integrity = 8, ErrorCode = 9, PeerAddress = 0x12, Realm = 0x14, Nonce = 0x15, Family = 0x17, RequestedTransport = 0x19;

    private static readonly byte[] Cookie = [0x21, 0x12, 0xA4, 0x42];
    private static readonly IPEndPoint Relay = new(IPAddress.Parse(Lab.Server), Lab.TurnPort);

    private Dictionary<int, byte[]>? _challenge;

    public async Task<int> AllocateAsync(bool ipv6 = false)
    {
        byte[] wishes = [.. Attribute(RequestedTransport, [17, 0, 0, 0]), .. Attribute(Family, [(byte)(ipv6 ? 2 : 1), 0, 0, 0])];
        _challenge = await AskAsync(Allocate, _ => wishes);
        Assert.Equal(401, Verdict(_challenge));
        return Verdict(await AskAsync(Allocate, _ => wishes));
    }

    public async Task<int> PermitAsync(string peer)
    {
        byte[] address = IPAddress.Parse(peer).GetAddressBytes();
        return Verdict(await AskAsync(CreatePermission, id => Attribute(PeerAddress, [0, (byte)(address.Length == 4 ? 1 : 2), 0, 0, .. Masked(address, id)])));
    }

    public void Dispose() => socket.Dispose();

    private static byte[] Masked(byte[] address, byte[] mask) => [.. address.Zip(mask, (a, b) => (byte)(a ^ b))];

    private static int Verdict(Dictionary<int, byte[]> answer) => answer.TryGetValue(ErrorCode, out byte[]? error) ? (error[2] * 100) + error[3] : 0;

    private static byte[] Number(int value) => [(byte)(value >> 8), (byte)value];

    private static byte[] Attribute(int type, byte[] value) => [.. Number(type), .. Number(value.Length), .. value, .. new byte[-value.Length & 3]];

    private async Task<Dictionary<int, byte[]>> AskAsync(int method, Func<byte[], byte[]> attributes)
    {
        byte[] id = [.. Cookie, .. RandomNumberGenerator.GetBytes(12)];
        byte[] body = attributes(id);
        if (_challenge is not null)
        {
            body = [.. body, .. Attribute(Username, Encoding.UTF8.GetBytes(login.Username)), .. Attribute(Realm, _challenge[Realm]), .. Attribute(Nonce, _challenge[Nonce])];
            byte[] key = MD5.HashData(Encoding.UTF8.GetBytes($"{login.Username}:{Encoding.UTF8.GetString(_challenge[Realm])}:{login.Credential}"));
            byte[] signed = [.. Number(method), .. Number(body.Length + 24), .. id, .. body];
            body = [.. body, .. Attribute(Integrity, HMACSHA1.HashData(key, signed))];
        }

        byte[] request = [.. Number(method), .. Number(body.Length), .. id, .. body], response = new byte[2048];
        await socket.SendToAsync(request, Relay);
        int length = await socket.ReceiveAsync(response).SoonAsync("the relay to answer");
        Assert.Equal(id, response[4..20]);

        Dictionary<int, byte[]> found = [];
        for (int at = 20, size; at < length; at += 4 + size + (-size & 3))
        {
            size = BinaryPrimitives.ReadUInt16BigEndian(response.AsSpan(at + 2));
            found[BinaryPrimitives.ReadUInt16BigEndian(response.AsSpan(at))] = response[(at + 4)..(at + 4 + size)];
        }

        return found;
    }
}
