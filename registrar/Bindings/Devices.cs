using System.IO.Hashing;
using System.Runtime.InteropServices;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Bindings;

/// <summary>Tells one user's devices apart. The numbers go into dialog tokens and GRUUs, so the way they are made never changes.</summary>
internal static class Devices
{
    /// <summary>From <c>+sip.instance</c> (RFC 5626 §4.1), or else from what its drafts used.</summary>
    public static string? InstanceOf(NameAddress contact, SipMessage request)
    {
        ReadOnlySpan<byte> text = contact.Parameters["+sip.instance"u8];
        if (text.IsEmpty) text = contact.Parameters["instance"u8];
        if (text.IsEmpty) text = request[HeaderName.DeviceGuid];
        text = text.Unquoted().Trim("<>"u8);
        return text.IsEmpty ? null : Canonical(text.AsString());
    }

    /// <summary>RFC 2141 §5: scheme and namespace ignore case. So does all of a UUID (RFC 4122 §3).</summary>
    public static string Canonical(string instance)
    {
        if (instance.StartsWith("urn:uuid:", StringComparison.OrdinalIgnoreCase)) return instance.ToLowerInvariant();
        int end = instance.StartsWith("urn:", StringComparison.OrdinalIgnoreCase) ? instance.IndexOf(':', 4) : -1;
        return end < 0 ? instance : instance[..end].ToLowerInvariant() + instance[end..];
    }

    /// <summary>Odd for a device that names itself, even for one known only by its Contact.</summary>
    public static uint Number(string? instance, SipUri contact) => instance is null
        ? XxHash32.HashToUInt32(contact.Text) & ~1u
        : XxHash32.HashToUInt32(MemoryMarshal.AsBytes(instance.AsSpan())) | 1;

    public static bool NamesItself(uint device) => (device & 1) != 0;
}
