using System.IO.Hashing;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Sip.Flows;

/// <summary>RFC 3261 §10.2.4: a REGISTER's 200 lists all of a user's bindings, and the sender has to find its own.</summary>
public static class GrantedExpiry
{
    private const long Usual = 3600;

    /// <summary>The longest that any of the request's Contacts was granted, in seconds: 0 if all are gone, null for a mere query.</summary>
    public static long? Of(SipMessage register, SipMessage response)
    {
        long? longest = null;
        foreach (ReadOnlySpan<byte> value in register.Values(HeaderName.Contact))
        {
            var asked = new NameAddress(value);
            longest ??= 0;
            if (ExpiresOf(asked, register) == 0) continue;

            // A registrar that rewrites Contacts leaves nothing to match, and then the request is the best guide.
            longest = Math.Max(longest.Value, Find(asked, response) ?? ExpiresOf(asked, register));
        }

        return longest;
    }

    /// <summary>A hash of the Contact that a REGISTER adds, or else of the last that it removes. 0 for the wildcard.</summary>
    public static int ContactOf(SipMessage register)
    {
        ReadOnlySpan<byte> uri = default;
        foreach (ReadOnlySpan<byte> value in register.Values(HeaderName.Contact))
        {
            var contact = new NameAddress(value);
            uri = contact.Uri.Text;
            if (ExpiresOf(contact, register) > 0) break;
        }

        return uri is [] or [(byte)'*'] ? 0 : (int)XxHash32.HashToUInt32(uri) | 1;
    }

    private static long? Find(NameAddress asked, SipMessage response)
    {
        SipUri uri = asked.Uri;
        ReadOnlySpan<byte> regId = asked.Parameters["reg-id"u8], instance = asked.Parameters["+sip.instance"u8];
        foreach (ReadOnlySpan<byte> value in response.Values(HeaderName.Contact))
        {
            var listed = new NameAddress(value);

            // Two devices behind different NATs may well have one Contact.
            if (listed.Parameters["+sip.instance"u8] is { IsEmpty: false } other && !other.Is(instance)) continue;
            if (listed.Parameters["reg-id"u8].SequenceEqual(regId) && (listed.Uri.Text.SequenceEqual(uri.Text) || listed.Uri.IsEquivalentTo(uri)))
                return ExpiresOf(listed, response);
        }

        return null;
    }

    private static long ExpiresOf(NameAddress contact, SipMessage message) =>
        Math.Min(contact.Parameters["expires"u8].AsNumber() ?? message[HeaderName.Expires].AsNumber() ?? Usual, uint.MaxValue);
}
