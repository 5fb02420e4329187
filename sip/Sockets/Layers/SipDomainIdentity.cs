using System.Formats.Asn1;
using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace EdgeTier.Sip.Sockets.Layers;

/// <summary>RFC 5922 §7: which SIP domains a certificate speaks for.</summary>
internal static class SipDomainIdentity
{
    private const string SubjectAltName = "2.5.29.17";

    private static readonly Asn1Tag DnsName = new(TagClass.ContextSpecific, 2);
    private static readonly Asn1Tag Uri = new(TagClass.ContextSpecific, 6);

    /// <summary>§7.2: names match whole, so a wildcard matches nothing. An address needs an entry of its own kind.</summary>
    public static bool Proves(X509Certificate2 certificate, string host)
    {
        try
        {
            return Identities(certificate).Contains(host, StringComparer.OrdinalIgnoreCase)
                || (IPAddress.TryParse(host, out _) && certificate.MatchesHostname(host, allowWildcards: false, allowCommonName: false));
        }
        catch (AsnContentException)
        {
            return false;
        }
    }

    // §7.1: sip URIs with no user; failing those, DNS names; and only without the extension, the common name.
    private static List<string> Identities(X509Certificate2 certificate)
    {
        if (certificate.Extensions[SubjectAltName] is not { } extension)
        {
            return [certificate.GetNameInfo(X509NameType.DnsName, forIssuer: false)];
        }

        List<string> domains = [];
        List<string> names = [];
        for (AsnReader entries = new AsnReader(extension.RawData, AsnEncodingRules.DER).ReadSequence(); entries.HasData;)
        {
            Asn1Tag tag = entries.PeekTag();
            if (tag == DnsName) names.Add(entries.ReadCharacterString(UniversalTagNumber.IA5String, tag));
            else if (tag != Uri) entries.ReadEncodedValue();
            else if (DomainOf(entries.ReadCharacterString(UniversalTagNumber.IA5String, tag)) is { } domain) domains.Add(domain);
        }

        return domains.Count > 0 ? domains : names;
    }

    private static string? DomainOf(string uri) =>
        !uri.StartsWith("sip:", StringComparison.OrdinalIgnoreCase) || uri.Contains('@', StringComparison.Ordinal) ? null
        : uri[4..] is ['[', .. string address] ? address.Split(']')[0]
        : uri[4..].Split(':', ';', '?')[0];
}
