using System.Buffers.Binary;
using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using EdgeTier.Link.Keys;
using EdgeTier.Sip.Messages;

namespace EdgeTier.Link.Tokens;

/// <summary>
/// Makes and checks the tier's tokens under the key ring. Each is unpadded base64url of a format version, a key id and
/// a payload that is either signed or sealed. Every purpose has keys of its own, so no token can pass for another kind.
/// Used on the loop.
/// </summary>
public sealed class TokenKeys(KeyRing ring)
{
    /// <summary>No token is longer.</summary>
    public const int MaxText = 2048;

    public const int MaxPayload = (MaxText / 4 * 3) - HeaderLength - NonceLength - TagLength;

    private const byte Version = 1;
    private const int HeaderLength = 2;
    private const int MacLength = Signer.MacLength;
    private const int NonceLength = 12;
    private const int TagLength = 16;

    private readonly Dictionary<(byte Key, TokenPurpose Purpose), IDisposable> _states = [];

    public KeyRing Ring { get; private set; } = ring;

    public void Replace(KeyRing next)
    {
        foreach (IDisposable state in _states.Values) state.Dispose();
        _states.Clear();
        Ring = next;
    }

    /// <summary>Writes a token whose payload anyone can read, under HMAC-SHA256 cut to 80 bits.</summary>
    /// <param name="purpose">The kind of token.</param>
    /// <param name="payload">What it carries.</param>
    /// <param name="context">What it is bound to without carrying it.</param>
    /// <param name="text">Where to write it.</param>
    public ReadOnlySpan<byte> Sign(TokenPurpose purpose, scoped ReadOnlySpan<byte> payload, scoped ReadOnlySpan<byte> context, Span<byte> text)
    {
        Span<byte> token = stackalloc byte[HeaderLength + payload.Length + MacLength];
        WriteHeader(token);
        payload.CopyTo(token[HeaderLength..]);
        Mac(Ring.Active, purpose, token[..^MacLength], context, token[^MacLength..]);
        return text[..Base64Url.EncodeToUtf8(token, text)];
    }

    /// <summary>The payload, or null unless the token is genuine.</summary>
    public byte[]? Verify(TokenPurpose purpose, ReadOnlySpan<byte> text, ReadOnlySpan<byte> context)
    {
        Span<byte> token = stackalloc byte[Math.Min(text.Length, MaxText)];
        if (Decode(text, ref token, MacLength) is not { } key) return null;
        Span<byte> expected = stackalloc byte[MacLength];
        Mac(key, purpose, token[..^MacLength], context, expected);
        return CryptographicOperations.FixedTimeEquals(expected, token[^MacLength..]) ? token[HeaderLength..^MacLength].ToArray() : null;
    }

    /// <summary>As <see cref="Sign"/>, but under AES-256-GCM, so that only the tier can read it and no two look alike.</summary>
    public ReadOnlySpan<byte> Seal(TokenPurpose purpose, scoped ReadOnlySpan<byte> payload, scoped ReadOnlySpan<byte> context, Span<byte> text)
    {
        Span<byte> token = stackalloc byte[HeaderLength + NonceLength + payload.Length + TagLength];
        WriteHeader(token);
        Span<byte> nonce = token.Slice(HeaderLength, NonceLength);
        BinaryPrimitives.WriteUInt64BigEndian(nonce, Entropy.Next());
        BinaryPrimitives.WriteUInt32BigEndian(nonce[8..], (uint)Entropy.Next());
        Cipher(Ring.Active, purpose).Encrypt(nonce, payload, token[(HeaderLength + NonceLength)..^TagLength], token[^TagLength..], context);
        return text[..Base64Url.EncodeToUtf8(token, text)];
    }

    /// <summary>The payload, or null unless the token is genuine.</summary>
    public byte[]? Open(TokenPurpose purpose, ReadOnlySpan<byte> text, ReadOnlySpan<byte> context)
    {
        Span<byte> token = stackalloc byte[Math.Min(text.Length, MaxText)];
        if (Decode(text, ref token, NonceLength + TagLength) is not { } key) return null;
        ReadOnlySpan<byte> secret = token[(HeaderLength + NonceLength)..^TagLength];
        byte[] payload = new byte[secret.Length];
        try
        {
            Cipher(key, purpose).Decrypt(token.Slice(HeaderLength, NonceLength), secret, token[^TagLength..], payload, context);
            return payload;
        }
        catch (AuthenticationTagMismatchException)
        {
            return null;
        }
    }

    /// <summary>Whether it starts as a token does, but names a key that the ring does not have.</summary>
    public bool LacksKeyOf(ReadOnlySpan<byte> text)
    {
        Span<byte> start = stackalloc byte[3];
        return text.Length > 4 && Base64Url.DecodeFromUtf8(text[..4], start, out _, out int length) == System.Buffers.OperationStatus.Done
            && length >= HeaderLength && start[0] == Version && Ring.Find(start[1]) is null;
    }

    private static byte[] Derive(TierKey key, TokenPurpose purpose) =>
        HKDF.Expand(HashAlgorithmName.SHA256, key.Secret, 32, Encoding.ASCII.GetBytes($"edgetier token {(int)purpose}"));

    private void WriteHeader(Span<byte> token)
    {
        token[0] = Version;
        token[1] = Ring.Active.Id;
    }

    private TierKey? Decode(ReadOnlySpan<byte> text, ref Span<byte> token, int overhead)
    {
        if (text.Length > MaxText || Base64Url.DecodeFromUtf8(text, token, out _, out int length) != System.Buffers.OperationStatus.Done) return null;
        token = token[..length];

        // The decoder forgives padding and white space, but a token has one spelling.
        Span<byte> spelling = stackalloc byte[Base64Url.GetEncodedLength(length)];
        Base64Url.EncodeToUtf8(token, spelling);
        return text.SequenceEqual(spelling) && length >= HeaderLength + overhead && token[0] == Version ? Ring.Find(token[1]) : null;
    }

    private void Mac(TierKey key, TokenPurpose purpose, ReadOnlySpan<byte> signed, ReadOnlySpan<byte> context, Span<byte> mac)
    {
        if (!_states.TryGetValue((key.Id, purpose), out IDisposable? state))
            _states[(key.Id, purpose)] = state = new Signer(Derive(key, purpose));

        // The length keeps the payload from borrowing bytes of the context.
        using SipWriter input = SipWriter.Rent().Write($"{signed.Length}:{signed}{context}");
        ((Signer)state).Sign(input.Written, mac);
    }

    private AesGcm Cipher(TierKey key, TokenPurpose purpose)
    {
        if (!_states.TryGetValue((key.Id, purpose), out IDisposable? state))
            _states[(key.Id, purpose)] = state = new AesGcm(Derive(key, purpose), TagLength);
        return (AesGcm)state;
    }
}
