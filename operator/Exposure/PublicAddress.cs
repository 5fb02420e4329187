using System.Globalization;

namespace EdgeTier.Operator.Exposure;

/// <summary>One line of a pod's <c>--advertise-file</c>: where the outside reaches one of its listeners.</summary>
internal sealed record PublicAddress(string Transport, int ListenPort, string Host, int Port)
{
    public string SipUri => $"sip:{HostAndPort};transport={Transport};lr";

    private string HostAndPort => Host.Contains(':') ? $"[{Host}]:{Port}" : $"{Host}:{Port}";

    public static string Write(IEnumerable<PublicAddress> addresses) =>
        string.Concat(addresses.Select(address => $"{address.Transport} {address.ListenPort} {address.HostAndPort}\n"));

    /// <summary>Skips what it cannot read.</summary>
    public static IEnumerable<PublicAddress> Read(string? text)
    {
        foreach (string line in (text ?? "").Split('\n'))
        {
            if (line.Split(' ') is [string transport, string listening, string address]
                && address.LastIndexOf(':') is > 0 and int colon
                && ushort.TryParse(listening, CultureInfo.InvariantCulture, out ushort listenPort)
                && ushort.TryParse(address.AsSpan(colon + 1), CultureInfo.InvariantCulture, out ushort port))
                yield return new(transport, listenPort, address[..colon].Trim('[', ']'), port);
        }
    }
}
