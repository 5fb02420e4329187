using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Access;

/// <summary>What may be said of identities, and to whom (RFC 3325 §5, RFC 7044 §10.1.2). For requests and responses alike.</summary>
internal static class TrustBoundary
{
    public static void Cross(MessageEditor edit, bool fromTrusted, bool toTrusted, string? login)
    {
        SipMessage message = edit.Message;
        bool hasIdentity = login is not null || message.Has(HeaderName.PAssertedIdentity);
        bool hideIdentity = hasIdentity && !toTrusted && (Asks(message, "id"u8) || Asks(message, "header"u8) || (message.IsRequest && IsAnonymous(message.From.Uri)));
        if (!fromTrusted || hideIdentity) edit.Remove(HeaderName.PAssertedIdentity);
        edit.Remove(HeaderName.PPreferredIdentity);
        if (login is not null && !hideIdentity) edit.Append(HeaderName.PAssertedIdentity, $"<{AddressOfRecord.ToUri(login)}>");

        if (toTrusted || !HidesHistory(message)) return;
        edit.Remove(HeaderName.HistoryInfo);
        edit.Remove(HeaderName.DeviceGuid);
    }

    /// <summary>One private entry hides them all, since the rest would show where it stood.</summary>
    public static bool HidesHistory(SipMessage message)
    {
        foreach (ReadOnlySpan<byte> entry in message.Values(HeaderName.HistoryInfo))
        {
            if (new Parameters(new NameAddress(entry).Uri.Headers, '&')["Privacy"u8].Is("history"u8)) return true;
        }

        return Asks(message, "history"u8) || Asks(message, "header"u8);
    }

    /// <summary>RFC 3323 §4.1.1.3, and the same user name at one's own domain, as many phones have it.</summary>
    public static bool IsAnonymous(SipUri from) => from.User.Is("anonymous"u8) || from.Host.Is("anonymous.invalid"u8);

    private static bool Asks(SipMessage message, ReadOnlySpan<byte> privacy)
    {
        foreach (ReadOnlySpan<byte> value in message.Values(HeaderName.Privacy))
        {
            foreach (Range part in value.Split((byte)';'))
            {
                if (value[part].TrimBlanks().Is(privacy)) return true;
            }
        }

        return false;
    }
}
