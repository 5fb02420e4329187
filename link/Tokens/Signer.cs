using System.IO.Hashing;
using System.Security.Cryptography;

namespace EdgeTier.Link.Tokens;

/// <summary>
/// HMAC-SHA256 under one key, cut to 80 bits. It remembers its latest results, since most are wanted again within
/// moments: a nonce comes back, a challenged request is repeated, an ACK follows its INVITE.
/// </summary>
internal sealed class Signer(byte[] key) : IDisposable
{
    public const int MacLength = 10;

    private const int SlotCount = 1024;
    private const int SlotLength = 128;
    private const int LongestRemembered = SlotLength - MacLength - 1;

    private readonly IncrementalHash _hmac = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, key);

    /// <summary>Each holds a MAC, the length of its input, and the whole input. A newcomer takes the slot from whatever was there.</summary>
    private readonly byte[] _slots = new byte[SlotCount * SlotLength];

    public void Sign(ReadOnlySpan<byte> input, Span<byte> mac)
    {
        if (input.Length is 0 or > LongestRemembered)
        {
            Compute(input, mac);
            return;
        }

        Span<byte> slot = _slots.AsSpan((int)(XxHash3.HashToUInt64(input) % SlotCount) * SlotLength, SlotLength);
        Span<byte> remembered = slot[(MacLength + 1)..];
        if (!input.SequenceEqual(remembered[..slot[MacLength]]))
        {
            Compute(input, slot);
            slot[MacLength] = (byte)input.Length;
            input.CopyTo(remembered);
        }

        slot[..MacLength].CopyTo(mac);
    }

    public void Dispose() => _hmac.Dispose();

    private void Compute(ReadOnlySpan<byte> input, Span<byte> mac)
    {
        Span<byte> whole = stackalloc byte[HMACSHA256.HashSizeInBytes];
        _hmac.AppendData(input);
        _hmac.GetHashAndReset(whole);
        whole[..MacLength].CopyTo(mac);
    }
}
