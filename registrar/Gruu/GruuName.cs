using System.Buffers.Binary;
using System.Text;
using EdgeTier.Link.Tokens;
using EdgeTier.Registrar.Bindings;
using EdgeTier.Registrar.Reachability;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Gruu;

/// <summary>
/// What a GRUU names (RFC 5627). None is stored: a public one holds the instance id, and a temporary one is the
/// device, its epoch and the user, sealed.
/// </summary>
/// <param name="Aor">The user.</param>
/// <param name="Device">Which of the user's <see cref="Devices"/>.</param>
/// <param name="Epoch">Of a temporary GRUU.</param>
internal readonly record struct GruuName(string Aor, uint Device, uint? Epoch)
{
    private static ReadOnlySpan<byte> TemporaryPrefix => "tgruu."u8;

    public static bool IsGruu(SipUri uri) => uri.Parameters.Has("gr"u8);

    public static bool IsTemporary(SipUri uri) => uri.User.StartsWith(TemporaryPrefix);

    /// <summary>Null unless it could be one of ours.</summary>
    public static GruuName? Read(SipUri uri, string domain, TokenKeys keys)
    {
        if (uri.Parameters["gr"u8] is { IsEmpty: false } instance)
            return new GruuName(AddressOfRecord.Of(uri.User.Unescaped(), domain), Devices.Number(Devices.Canonical(instance.Unescaped()), default), null);

        if (!IsTemporary(uri)) return null;
        if (keys.Open(TokenPurpose.TemporaryGruu, uri.User[TemporaryPrefix.Length..], Encoding.ASCII.GetBytes(domain)) is not { } payload) return null;
        string user = Encoding.UTF8.GetString(payload.AsSpan(8).TrimEnd((byte)0));
        return new GruuName(AddressOfRecord.Of(user, domain), BinaryPrimitives.ReadUInt32BigEndian(payload), BinaryPrimitives.ReadUInt32BigEndian(payload.AsSpan(4)));
    }

    /// <summary>§5.2: the Contact parameters of a REGISTER's 200.</summary>
    public static void WriteParameters(SipWriter response, string aor, Binding binding, TokenKeys keys)
    {
        if (binding.Instance is not { } instance) return;
        (string user, string domain) = AddressOfRecord.Split(aor);

        // Padded, so that its length says little of whose it is.
        byte[] payload = new byte[8 + ((Encoding.UTF8.GetByteCount(user) + 31) & ~31)];
        BinaryPrimitives.WriteUInt32BigEndian(payload, Devices.Number(instance, default));
        BinaryPrimitives.WriteUInt32BigEndian(payload.AsSpan(4), binding.GruuEpoch);
        Encoding.UTF8.GetBytes(user, payload.AsSpan(8));
        ReadOnlySpan<byte> token = keys.Seal(TokenPurpose.TemporaryGruu, payload, Encoding.ASCII.GetBytes(domain), stackalloc byte[TokenKeys.MaxText]);

        string gr = Uri.EscapeDataString(instance).Replace("%3A", ":", StringComparison.Ordinal);

        // RFC 5630 §5.2.1.
        string scheme = new NameAddress(binding.Contact).Uri.IsSecure ? "sips" : "sip";
        response.Write($";pub-gruu=\"{scheme}:{AddressOfRecord.EscapeUser(user)}@{domain};gr={gr}\";temp-gruu=\"{scheme}:{TemporaryPrefix}{token}@{domain};gr\"");
    }

    /// <summary>The Contact that stands in for the GRUU, with its <c>grid</c>: how a device tells its GRUU's uses apart.</summary>
    public static Target CarryGrid(Target target, SipUri gruu) =>
        target.Uri is { } contact && gruu.Parameters.Find("grid"u8).Whole is { IsEmpty: false } grid ? target with { Uri = [.. contact, .. grid] } : target;

    public bool Covers(Target target) => target.Party.Device == Device && (Epoch is null || Epoch == target.Binding?.GruuEpoch);
}
