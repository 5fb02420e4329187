using EdgeTier.Sip.Transports;

namespace EdgeTier.Sip.Dns;

/// <summary>RFC 3263 §4: from the parts of a URI to the servers that stand behind it.</summary>
public interface IServerLocator
{
    /// <summary>The servers in the order to try them. It never throws: a name that leads nowhere gives none.</summary>
    /// <param name="host">A name or an address, IPv6 with or without brackets.</param>
    /// <param name="port">The URI's port, if it has one.</param>
    /// <param name="transport">The URI's transport parameter, if it has one.</param>
    /// <param name="secure">Whether the URI is <c>sips:</c>.</param>
    ValueTask<IReadOnlyList<ServerAddress>> LocateAsync(string host, int? port, Transport? transport, bool secure);
}
