using System.Text;
using EdgeTier.Sip.Syntax;

namespace EdgeTier.Registrar.Access;

internal static class Domains
{
    /// <summary>The one of our domains that a URI is in, if any.</summary>
    public static string? DomainOf(this RegistrarOptions options, SipUri uri)
    {
        for (int i = 0; i < options.Domains.Count; i++)
        {
            if (Ascii.EqualsIgnoreCase(uri.Host.TrimEnd((byte)'.'), options.Domains[i])) return options.Domains[i];
        }

        return null;
    }
}
