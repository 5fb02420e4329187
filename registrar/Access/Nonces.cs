using System.Buffers.Binary;
using EdgeTier.Link.Tokens;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Registrar.Access;

/// <summary>A nonce is a signed time, bound to the flow that it was given to. So any replica can check it, and it is no use from elsewhere.</summary>
internal sealed class Nonces(SipLoop loop, TokenKeys keys)
{
    public const int MaxText = 32;

    private const int LifetimeSeconds = 300;

    /// <summary>Tells our nonce from that of a PBX further on which uses the same realm.</summary>
    public static ReadOnlySpan<byte> Prefix => "et."u8;

    private uint Now => (uint)(loop.UnixNow / 1000);

    public ReadOnlySpan<byte> Write(FlowId flow, Span<byte> text)
    {
        Span<byte> payload = stackalloc byte[8];
        BinaryPrimitives.WriteUInt64BigEndian(payload, ((ulong)Now << 32) | (uint)Entropy.Next());
        Prefix.CopyTo(text);
        return text[..(Prefix.Length + keys.Sign(TokenPurpose.Nonce, payload, flow.Bytes, text[Prefix.Length..]).Length)];
    }

    /// <summary>Null unless we gave it to this flow.</summary>
    public bool? IsFresh(ReadOnlySpan<byte> nonce, FlowId flow) =>
        keys.Verify(TokenPurpose.Nonce, nonce[Prefix.Length..], flow.Bytes) is { } payload
            ? Math.Abs((long)Now - BinaryPrimitives.ReadUInt32BigEndian(payload)) <= LifetimeSeconds
            : null;
}
