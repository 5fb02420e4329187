using System.CommandLine;
using System.Net;
using EdgeTier.Cli.Hosting;
using EdgeTier.Cli.Options;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Cli.Probe;

/// <summary>The options that become a <see cref="Vantage"/>.</summary>
internal static class VantageSettings
{
    private static readonly Setting<(string Name, string Domain)> User = new("--user", "USER@DOMAIN", "The account to log in with.", ReadUser);
    private static readonly Setting<string> Password = new("--password", "TEXT", "Its password. Others on this machine can see a command line, so prefer EDGETIER_PASSWORD or a file.", Values.Text);
    private static readonly Setting<string> PasswordFile = new("--password-file", "FILE", "A file whose first line is the password.", Values.Text);
    private static readonly Setting<PeerUri> Proxy = new("--proxy", "URI", "An outbound proxy: sip:HOST[:PORT][;transport=T], T://HOST[:PORT], or wss://HOST[:PORT]/PATH. Repeats. [default: the domain]", ReadProxy);
    private static readonly Setting<string> Ca = new("--ca", "FILE", "The PEM roots that TLS trusts, instead of the system's.", Values.Text);
    private static readonly Setting<IPEndPoint> DnsServer = NodeSettings.DnsServer;
    private static readonly Setting<bool?> Family = new("--family", "ipv4|ipv6", "Use only the addresses of one family.", Values.OneOf<bool?>(("ipv4", true), ("ipv6", false)));
    private static readonly Setting<int> Timeout = new("--timeout", "SECONDS", "How long each step may take.", Values.Number(1, 300), "10");

    public static IEnumerable<Setting> All => [User, Password, PasswordFile, Proxy, Ca, DnsServer, Family, Timeout];

    public static Vantage Read(ParseResult line)
    {
        (string name, string domain) = User.Get(line);
        return new Vantage
        {
            Account = new Account(name, domain, ReadPassword(line)),
            Proxies = Proxy.All(line) is [_, ..] given ? given : [new PeerUri(domain)],
            Locator = new DnsServerLocator(DnsServer.All(line), TimeProvider.System),
            IsV4 = Family.Find(line),
            TrustedRoots = Ca.Find(line) is { } roots ? InputFiles.Certificates(Ca, roots) : null,
            Timeout = TimeSpan.FromSeconds(Timeout.Get(line)),
        };
    }

    private static string ReadPassword(ParseResult line)
    {
        if (PasswordFile.Find(line) is not { } path)
            return Password.Find(line) ?? throw new UsageException($"the password is missing; set {Password.Variable}, or give {PasswordFile.Name} FILE");
        return InputFiles.Text(PasswordFile, path).Split('\r', '\n')[0] is { Length: > 0 } password ? password : throw PasswordFile.Error(path, "its first line is empty; put the password there");
    }

    private static (string Name, string Domain) ReadUser(string text)
    {
        string address = text.StartsWith("sip:", StringComparison.Ordinal) ? text["sip:".Length..] : text;
        int at = address.LastIndexOf('@');
        return at > 0 && !address.Any(c => char.IsControl(c) || c is '"' or '\\')
            ? (address[..at], Values.Host(address[(at + 1)..]))
            : throw new FormatException("write it as alice@example.com");
    }

    private static PeerUri ReadProxy(string text)
    {
        if (text.Split("://", 2) is not [var transport, var rest]) return PeerUri.Parse(text);
        (string server, string path) = rest.Split('/', 2) is [var before, var after] ? (before, $"/{after}") : (rest, "/");
        PeerUri proxy = PeerUri.Parse($"sip:{server};transport={transport}");
        if (path.All(c => c == '/')) return proxy;
        if (proxy.Transport is not (Transport.Ws or Transport.Wss)) throw new FormatException("leave out the path; only ws and wss have one");
        return path.All(c => c is > ' ' and <= '~' and not '#')
            ? proxy with { WebSocketPath = path }
            : throw new FormatException("in its path, write spaces, # and all that is not ASCII as %XX");
    }
}
