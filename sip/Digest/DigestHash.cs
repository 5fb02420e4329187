using System.Security.Cryptography;
using EdgeTier.Sip.Messages;

namespace EdgeTier.Sip.Digest;

/// <summary>The arithmetic of RFC 7616 §3.4. Results are lower-case hex, written into a buffer of <see cref="MaxLength"/>.</summary>
public static class DigestHash
{
    public const int MaxLength = 64;

    // Making a hash state costs several times what using it does.
    [ThreadStatic]
    private static IncrementalHash? _md5;

    [ThreadStatic]
    private static IncrementalHash? _sha256;

    public static ReadOnlySpan<byte> Ha1(scoped in DigestFields fields, string password, Span<byte> result)
    {
        using SipWriter text = SipWriter.Rent().Write($"{fields.Username}:{fields.Realm}:{password}");
        return Hash(fields.Algorithm, text, result);
    }

    public static ReadOnlySpan<byte> Response(scoped in DigestFields fields, scoped ReadOnlySpan<byte> ha1, scoped ReadOnlySpan<byte> method, Span<byte> result)
    {
        using SipWriter a2 = SipWriter.Rent().Write($"{method}:{fields.Uri}");
        using SipWriter text = SipWriter.Rent().Write($"{ha1}:{fields.Nonce}:");
        if (!fields.Qop.IsEmpty) text.Write($"{fields.NonceCount}:{fields.ClientNonce}:{fields.Qop}:");
        return Hash(fields.Algorithm, text.Write(Hash(fields.Algorithm, a2, result)), result);
    }

    private static ReadOnlySpan<byte> Hash(DigestAlgorithm? algorithm, SipWriter text, Span<byte> result)
    {
        IncrementalHash hash = algorithm == DigestAlgorithm.Sha256
            ? _sha256 ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256)
            : _md5 ??= IncrementalHash.CreateHash(HashAlgorithmName.MD5);
        Span<byte> digest = stackalloc byte[MaxLength / 2];
        hash.AppendData(text.Written);
        Convert.TryToHexStringLower(digest[..hash.GetHashAndReset(digest)], result, out int length);
        return result[..length];
    }
}
