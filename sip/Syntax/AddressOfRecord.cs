namespace EdgeTier.Sip.Syntax;

/// <summary>The canonical form of RFC 3261 §10.3 step 5, <c>user@domain</c>. Scheme, port and parameters do not count (RFC 5630 §5.2).</summary>
public static class AddressOfRecord
{
    public static string Of(SipUri uri) => Of(uri.User.Unescaped(), uri.Host.TrimEnd((byte)'.').AsString().ToLowerInvariant());

    public static string Of(string user, string domain) => $"{user}@{domain}";

    public static (string User, string Domain) Split(string aor)
    {
        int at = aor.LastIndexOf('@');
        return (aor[..at], aor[(at + 1)..]);
    }

    public static string ToUri(string aor)
    {
        (string user, string domain) = Split(aor);
        return $"sip:{EscapeUser(user)}@{domain}";
    }

    /// <summary>The plus sign is spared, because so many peers compare telephone numbers as text.</summary>
    public static string EscapeUser(string user) => Uri.EscapeDataString(user).Replace("%2B", "+", StringComparison.Ordinal);
}
