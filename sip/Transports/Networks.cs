using System.Globalization;
using System.Net;
using System.Text;

namespace EdgeTier.Sip.Transports;

/// <summary>Reads addresses and networks as an administrator gives them. Each method throws <see cref="FormatException"/> with the fix.</summary>
public static class Networks
{
    /// <summary>The address of a host to send to, or null if it is a name.</summary>
    public static Endpoint? Destination(string host)
    {
        Endpoint? address = Endpoint.FromHost(Encoding.UTF8.GetBytes(host), 0);
        return address is { IsUnspecified: true } ? throw new FormatException($"{host} is only for listening; give an address that leads there") : address;
    }

    /// <summary>An address, or a network in CIDR form.</summary>
    public static IPNetwork Parse(string text)
    {
        const string Fix = "give an address, or a network such as 192.0.2.0/24";
        string[] parts = text.Split('/', 2);
        Endpoint address = Endpoint.FromHost(Encoding.UTF8.GetBytes(parts[0]), 0) ?? throw new FormatException(Fix);
        int bits = address.AddressLength * 8, prefix = bits;
        if (parts is [_, string given] && (!int.TryParse(given, NumberStyles.None, CultureInfo.InvariantCulture, out prefix) || prefix > bits)) throw new FormatException(Fix);

        // The framework clears the bits past the prefix, so a /3 that was meant for /32 would pass.
        var network = new IPNetwork(address.Address, prefix);
        return network.BaseAddress.Equals(address.Address)
            ? network
            : throw new FormatException($"write {address.Address}/{bits} for that one address, or {network} for its whole network");
    }
}
