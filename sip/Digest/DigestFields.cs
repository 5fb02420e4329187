using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Digest;

/// <summary>The fields of a Digest challenge or credentials (RFC 3261 §22.4), without their quotes. All empty for another scheme.</summary>
public readonly ref struct DigestFields
{
    public DigestFields(ReadOnlySpan<byte> header)
    {
        int scheme = header.TokenLength;
        if (!header[..scheme].Is("Digest"u8)) return;
        Algorithm = DigestAlgorithm.Md5;
        foreach (Parameter field in new Parameters(header[scheme..], ','))
        {
            ReadOnlySpan<byte> name = field.Name, value = field.Value.Unquoted();
            if (name.Is("username"u8)) Username = value;
            else if (name.Is("realm"u8)) Realm = value;
            else if (name.Is("nonce"u8)) Nonce = value;
            else if (name.Is("uri"u8)) Uri = value;
            else if (name.Is("response"u8)) Response = value;
            else if (name.Is("qop"u8)) Qop = value;
            else if (name.Is("nc"u8)) NonceCount = value;
            else if (name.Is("cnonce"u8)) ClientNonce = value;
            else if (name.Is("opaque"u8)) Opaque = value;
            else if (name.Is("stale"u8)) IsStale = value.Is("true"u8);
            else if (name.Is("algorithm"u8)) Algorithm = value.Is("MD5"u8) ? DigestAlgorithm.Md5 : value.Is("SHA-256"u8) ? DigestAlgorithm.Sha256 : null;
        }
    }

    public ReadOnlySpan<byte> Username { get; init; }

    public ReadOnlySpan<byte> Realm { get; init; }

    public ReadOnlySpan<byte> Nonce { get; init; }

    public ReadOnlySpan<byte> Uri { get; init; }

    public ReadOnlySpan<byte> Response { get; }

    public ReadOnlySpan<byte> Qop { get; init; }

    public ReadOnlySpan<byte> NonceCount { get; init; }

    public ReadOnlySpan<byte> ClientNonce { get; init; }

    public ReadOnlySpan<byte> Opaque { get; }

    public bool IsStale { get; }

    /// <summary>Null for one that we do not implement.</summary>
    public DigestAlgorithm? Algorithm { get; init; }
}
