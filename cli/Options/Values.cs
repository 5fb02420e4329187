using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using EdgeTier.Link;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Syntax;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Options;

/// <summary>Reads the values of options. Each throws <see cref="FormatException"/> with the fix.</summary>
internal static class Values
{
    public static string Text(string text) => text.Length > 0 ? text : throw new FormatException("it cannot be empty");

    public static Func<string, int> Number(int least, int most) => text =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number >= least && number <= most
            ? number
            : throw new FormatException($"give a whole number from {least} to {most}");

    public static Func<string, T> OneOf<T>(params (string Name, T Value)[] choices) => text =>
        Array.FindIndex(choices, choice => choice.Name.Equals(text, StringComparison.OrdinalIgnoreCase)) is >= 0 and int index
            ? choices[index].Value
            : throw new FormatException($"give one of {string.Join(", ", choices.Select(choice => choice.Name))}");

    public static string NodeName(string text) =>
        NodeIdentity.IsValidName(text) ? text : throw new FormatException($"use up to {NodeIdentity.MaxNameLength} letters, digits, hyphens and dots, as in a host name");

    /// <summary>A name or an address, as a URI spells it.</summary>
    public static string Host(string text)
    {
        if (text.Count(c => c == ':') > 1 && !text.StartsWith('[')) text = $"[{text}]";
        if (HostAndPort(text) is not (var host, null)) throw new FormatException("give a host name or address, with no port");
        _ = Networks.Destination(host);
        return host.ToLowerInvariant();
    }

    /// <summary>Somewhere to connect or send to.</summary>
    public static DnsEndPoint HostPort(string text)
    {
        if (HostAndPort(text) is not (var host, > 0 and int port)) throw new FormatException("write it as HOST:PORT, with an IPv6 address in brackets");
        return new DnsEndPoint(Networks.Destination(host)?.Address.ToString() ?? host, port);
    }

    /// <summary>An address of this machine.</summary>
    public static IPEndPoint LocalAddress(string text) => LocalAddress(text, usualPort: null);

    /// <summary><c>[::]</c> means every address, so one command line suits the nodes of a cluster with and without IPv6.</summary>
    public static IPEndPoint Bindable(IPEndPoint address, bool hasIPv6) =>
        !hasIPv6 && address.Address.Equals(IPAddress.IPv6Any) ? new IPEndPoint(IPAddress.Any, address.Port) : address;

    public static IPEndPoint DnsServer(string text)
    {
        (string host, int? port) = HostAndPort(text) ?? (text, null);
        return port != 0 && Networks.Destination(host) is { } server
            ? new IPEndPoint(server.Address, port ?? 53)
            : throw new FormatException("give an IP address, with a port if it is not 53");
    }

    public static Listener Listener(string text)
    {
        const string Fix = "write it as udp://ADDRESS:PORT; the schemes are udp, tcp, tls, ws and wss";
        if (text.Split("://", 2) is not [var scheme, var rest] || TransportNames.Parse(scheme) is not { } transport) throw new FormatException(Fix);
        string[] parts = rest.Split('?', 2);
        bool proxyProtocol = parts.ElementAtOrDefault(1) switch
        {
            null or "proxy-protocol=false" => false,
            "proxy-protocol=true" when transport != Transport.Udp => true,
            _ => throw new FormatException("all that may follow the port is ?proxy-protocol=true, and not for udp"),
        };
        return new Listener(transport, Endpoint.From(LocalAddress(parts[0].TrimEnd('/'), PeerUri.DefaultPort(transport)))) { ProxyProtocol = proxyProtocol };
    }

    private static IPEndPoint LocalAddress(string text, int? usualPort) =>
        HostAndPort(text) is var (host, given) && (given ?? usualPort) is { } port
        && Endpoint.FromHost(Encoding.ASCII.GetBytes(host == "localhost" ? "127.0.0.1" : host), port) is { } endpoint
            ? Bindable(endpoint.ToIPEndPoint(), Socket.OSSupportsIPv6)
            : throw new FormatException("give an IP address of this machine and a port, such as 127.0.0.1:7000, 0.0.0.0:7000 or [::]:7000");

    private static (string Host, int? Port)? HostAndPort(string text) =>
        text.Length <= 260 && !text.Any(char.IsWhiteSpace) && Grammar.TryParseHostPort(Encoding.UTF8.GetBytes(text), out ReadOnlySpan<byte> host, out int? port)
            ? (host.AsString(), port)
            : null;
}
