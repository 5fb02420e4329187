using System.Net;
using EdgeTier.Cli.Options;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Hosting;

/// <summary>The file of public addresses that a pod learns from its cluster, perhaps only after it has started.</summary>
internal sealed class AdvertisedAddresses(Dictionary<(Transport Transport, int Port), string> addresses)
{
    /// <summary>A file that is not there yet reads as empty.</summary>
    public static AdvertisedAddresses Load(string path)
    {
        Dictionary<(Transport, int), string> addresses = [];
        string[] lines = File.Exists(path) ? InputFiles.Text(NodeSettings.AdvertiseFile, path).Split('\n') : [];
        foreach ((int index, string line) in lines.Index())
        {
            try
            {
                string[] fields = line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
                if (fields is [] or [['#', ..], ..]) continue;
                if (fields is not [var name, var port, var address] || TransportNames.Parse(name) is not { } transport) throw new FormatException();
                DnsEndPoint at = Values.HostPort(address);
                addresses[(transport, Values.Number(1, 65535)(port))] = $"{Values.Host(at.Host)}:{at.Port}";
            }
            catch (FormatException)
            {
                throw NodeSettings.AdvertiseFile.Error(path, $"write line {index + 1} as TRANSPORT PORT HOST:PORT, such as udp 5060 203.0.113.7:30060");
            }
        }

        return new AdvertisedAddresses(addresses);
    }

    /// <summary>A listener that the file no longer names keeps the address that it had.</summary>
    public void ApplyTo(IEnumerable<Listener> listeners)
    {
        foreach (Listener listener in listeners) listener.Advertised = addresses.GetValueOrDefault((listener.Transport, listener.Local.Port)) ?? listener.Advertised;
    }
}
