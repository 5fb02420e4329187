using System.Net;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Registrar.Access;

/// <summary>Keeps a destination that a user names from leading into the network behind the tier (RFC 6890's special ranges).</summary>
internal static class PublicAddresses
{
    private static readonly IPNetwork GlobalUnicast = IPNetwork.Parse("2000::/3");

    // Teredo and 6to4 are here because they can wrap any IPv4 address.
    private static readonly IPNetwork[] Special =
    [
        .. new[]
        {
            "0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24",
            "192.168.0.0/16", "198.18.0.0/15", "224.0.0.0/3", "2001::/23", "2002::/16",
        }.Select(text => IPNetwork.Parse(text)),
    ];

    public static bool Include(Endpoint endpoint) => (endpoint.IsV4 || GlobalUnicast.Contains(endpoint.Address)) && !Origins.Lists(Special, endpoint);
}
