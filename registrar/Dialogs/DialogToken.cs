using System.IO.Hashing;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Dialogs;

/// <summary>
/// All that the tier knows of a dialog, sealed to its Call-ID and kept by the phones, in our Record-Route. Holding it
/// is what authorizes a request in the dialog, and it works on any replica.
/// </summary>
/// <param name="CallerTag">A hash of the caller's tag, which tells which way a request is going.</param>
/// <param name="StartedAt">Unix seconds.</param>
/// <param name="Caller">Who made the dialog.</param>
/// <param name="Callee">Who this branch went to.</param>
internal sealed record DialogToken(uint CallerTag, uint StartedAt, Party Caller, Party Callee)
{
    [Flags]
    private enum Holds : byte
    {
        Flow = 1,
        Peer = 2,
        Trust = 4,
        User = 8,
    }

    private static ReadOnlySpan<byte> Prefix => "d."u8;

    public static bool IsClaimed(ReadOnlySpan<byte> user) => user.StartsWith(Prefix);

    public static bool HasOutlivedItsKey(TokenKeys keys, ReadOnlySpan<byte> user) => IsClaimed(user) && keys.LacksKeyOf(user[Prefix.Length..]);

    public static uint HashOf(ReadOnlySpan<byte> tag) => XxHash32.HashToUInt32(tag);

    public static DialogToken? Read(TokenKeys keys, ReadOnlySpan<byte> text, ReadOnlySpan<byte> callId)
    {
        if (keys.Open(TokenPurpose.Dialog, text[Prefix.Length..], callId) is not { } payload) return null;
        var reader = new FieldReader(payload);
        return new DialogToken(reader.Number(), reader.Number(), ReadParty(ref reader), ReadParty(ref reader));
    }

    public ReadOnlySpan<byte> Write(TokenKeys keys, scoped ReadOnlySpan<byte> callId, Span<byte> text)
    {
        using var payload = SipWriter.Rent();
        var writer = new FieldWriter(payload);
        writer.Number(CallerTag);
        writer.Number(StartedAt);
        WriteParty(writer, Caller);
        WriteParty(writer, Callee);
        Prefix.CopyTo(text);
        return text[..(Prefix.Length + keys.Seal(TokenPurpose.Dialog, payload.Written, callId, text[Prefix.Length..]).Length)];
    }

    private static void WriteParty(FieldWriter writer, Party party)
    {
        writer.Number((uint)((party.Flow is null ? 0 : Holds.Flow) | (party.Peer is null ? 0 : Holds.Peer)
            | (party.IsTrusted ? Holds.Trust : 0) | (party.Aor is null ? 0 : Holds.User)));
        if (party.Flow is { } flow) writer.Bytes(flow.Bytes);
        if (party.Peer is { } peer)
        {
            Span<byte> address = stackalloc byte[16];
            writer.Number((uint)peer.Transport);
            writer.Bytes(address[..peer.Endpoint.WriteAddress(address)]);
            writer.Number(peer.Endpoint.Port);
            writer.Text(peer.Host);
        }

        if (party.Aor is null) return;
        writer.Text(party.Aor);
        writer.Number(party.Device);
    }

    private static Party ReadParty(ref FieldReader reader)
    {
        var holds = (Holds)reader.Number();
        return new Party
        {
            IsTrusted = holds.HasFlag(Holds.Trust),
            Flow = holds.HasFlag(Holds.Flow) ? FlowId.From(reader.Bytes().ToArray()) : null,
            Peer = holds.HasFlag(Holds.Peer)
                ? new PeerAddress((Transport)reader.Number(), Endpoint.From(reader.Bytes(), (int)reader.Number()), reader.Bytes().AsString())
                : null,
            Aor = holds.HasFlag(Holds.User) ? reader.Bytes().AsString() : null,
            Device = holds.HasFlag(Holds.User) ? reader.Number() : 0,
        };
    }

    /// <summary>Numbers take seven bits a byte, lowest first. Bytes follow their count.</summary>
    private readonly ref struct FieldWriter(SipWriter output)
    {
        public void Number(uint value)
        {
            for (; value >= 0x80; value >>= 7) output.Write([(byte)(value | 0x80)]);
            output.Write([(byte)value]);
        }

        public void Bytes(scoped ReadOnlySpan<byte> bytes)
        {
            Number((uint)bytes.Length);
            output.Write(bytes);
        }

        public void Text(string text)
        {
            Number((uint)System.Text.Encoding.UTF8.GetByteCount(text));
            output.Write($"{text}");
        }
    }

    /// <summary>Reads only what the tier itself sealed, so it need not expect junk.</summary>
    private ref struct FieldReader(ReadOnlySpan<byte> input)
    {
        private ReadOnlySpan<byte> _rest = input;

        public uint Number()
        {
            for (uint value = 0, shift = 0; ; shift += 7)
            {
                byte next = Take(1)[0];
                value |= (next & 0x7Fu) << (int)shift;
                if (next < 0x80) return value;
            }
        }

        public ReadOnlySpan<byte> Bytes() => Take((int)Number());

        private ReadOnlySpan<byte> Take(int count)
        {
            ReadOnlySpan<byte> taken = _rest[..count];
            _rest = _rest[count..];
            return taken;
        }
    }
}
