using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;
using EdgeTier.Registrar.Bindings;

namespace EdgeTier.Registrar.Stores.Redis;

/// <summary>A Redis store URL, taken apart. No error repeats a part of it: in a mistyped URL, any may be the password.</summary>
internal sealed partial class RedisUrl
{
    private static readonly string[] TlsOptions = ["ca", "cert", "key", "tls-name"];
    private static readonly string[] SentinelOptions = ["sentinel-user", "sentinel-password"];
    private static readonly string[] Options = ["prefix", "wait", .. TlsOptions, .. SentinelOptions];

    public required IReadOnlyList<EndPoint> Hosts { get; init; }

    /// <summary>The scheme and the hosts: all of the URL that is fit to show.</summary>
    public required string Name { get; init; }

    public required RedisLogin Login { get; init; }

    public required RedisLogin SentinelLogin { get; init; }

    /// <summary>What the Sentinels call the primary. Null unless <see cref="Hosts"/> are Sentinels.</summary>
    public string? Service { get; init; }

    public int Database { get; init; }

    public RedisTls? Tls { get; init; }

    public required string Prefix { get; init; }

    /// <summary>How many Redis replicas must have a write before it is acknowledged.</summary>
    public int Wait { get; init; }

    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(2);

    public static bool HasScheme(string url) => Scheme().IsMatch(url);

    public static RedisUrl Parse(string url)
    {
        if (Syntax().Match(url.Trim()) is not { Success: true } match)
            throw Bad("is not like redis://[USER:PASSWORD@]HOST[:PORT][/DB]. Check the scheme, and percent-encode the password");

        bool tls = match.Groups["tls"].Success;
        string kind = match.Groups["kind"].Value.ToLowerInvariant();
        bool sentinel = kind == "+sentinel";
        EndPoint[] hosts = [.. match.Groups["hosts"].Value.Split(',').Select(host => ParseHost(host, sentinel ? 26379 : 6379))];
        if (hosts.Length > 1 && kind == "")
            throw Bad("has several hosts. Use redis+sentinel:// or redis+cluster:// for those");

        string[] path = match.Groups["path"].Value.Split('/', StringSplitOptions.RemoveEmptyEntries);
        if (sentinel && path.Length == 0)
            throw Bad("does not name the primary. Write it like redis+sentinel://HOST,HOST/mymaster");
        int database = ParseDatabase(sentinel ? path[1..] : path);
        if (database != 0 && kind == "+cluster")
            throw Bad("names a database, and a cluster has only one. Use ?prefix=NAME to keep tiers apart");

        Dictionary<string, string> options = ParseOptions(match.Groups["query"].Value);
        if (!tls && TlsOptions.Any(options.ContainsKey))
            throw Bad("has TLS options without TLS. Start it with rediss");
        if (!sentinel && SentinelOptions.Any(options.ContainsKey))
            throw Bad("has Sentinel options without Sentinel. Start it with redis+sentinel://");

        return new RedisUrl
        {
            Hosts = hosts,
            Name = $"{(tls ? "rediss" : "redis")}{kind}://{match.Groups["hosts"].Value}",
            Login = ParseLogin(match.Groups["login"].Value),
            SentinelLogin = new RedisLogin(Option("sentinel-user"), Option("sentinel-password")),
            Service = sentinel ? Uri.UnescapeDataString(path[0]) : null,
            Database = database,
            Tls = tls ? new RedisTls(Option("ca"), Option("cert"), Option("key"), Option("tls-name")) : null,
            Prefix = (Option("prefix") ?? "edgetier") is var prefix && KeyPrefix().IsMatch(prefix)
                ? prefix
                : throw Bad("has a bad prefix. Use up to 64 letters, digits and . _ : -"),
            Wait = Number(Option("wait") ?? "0") ?? throw Bad("has a bad wait. Give a number of replicas, like wait=1"),
        };

        string? Option(string name) => options.GetValueOrDefault(name);
    }

    private static EndPoint ParseHost(string text, int defaultPort)
    {
        Match host = HostAndPort().Match(text);
        int? port = host.Groups["port"].Success ? Number(host.Groups["port"].Value) : defaultPort;
        return host.Success && port is > 0 and <= IPEndPoint.MaxPort
            ? Address(host.Groups["host"].Value, port.Value)
            : throw Bad("has a bad host or port. Write it like redis://HOST:6379, and percent-encode the password");
    }

    private static EndPoint Address(string host, int port) =>
        IPAddress.TryParse(host, out IPAddress? address) ? new IPEndPoint(address, port) : new DnsEndPoint(host, port);

    // With no colon, the text is the password, as redis-cli has it.
    private static RedisLogin ParseLogin(string login)
    {
        int colon = login.IndexOf(':');
        string password = Uri.UnescapeDataString(login[(colon + 1)..]);
        return new RedisLogin(colon > 0 ? Uri.UnescapeDataString(login[..colon]) : null, password == "" ? null : password);
    }

    private static int ParseDatabase(string[] path) => path switch
    {
        [] => 0,
        [var text] when Number(text) is { } database => database,
        _ => throw Bad("has a path that is no database number. End it like /0, and percent-encode the password"),
    };

    private static Dictionary<string, string> ParseOptions(string query)
    {
        Dictionary<string, string> options = [];
        foreach (string option in query.Split('&', StringSplitOptions.RemoveEmptyEntries))
        {
            if (option.Split('=', 2) is not [var name, not "" and var value] || !Options.Contains(name) || !options.TryAdd(name, Uri.UnescapeDataString(value)))
                throw Bad($"has an unknown, empty or repeated option. The options are {string.Join(", ", Options)}");
        }

        return options;
    }

    private static int? Number(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    private static StoreException Bad(string problem) => new($"The Redis URL {problem}.");

    [GeneratedRegex(@"^\s*rediss?[+:]", RegexOptions.IgnoreCase)]
    private static partial Regex Scheme();

    [GeneratedRegex(@"^redis(?<tls>s)?(?<kind>\+sentinel|\+cluster)?://((?<login>[^/?#]*)@)?(?<hosts>[^/?#@]+)(?<path>/[^?#@\s]*)?(\?(?<query>[^#]*))?\z", RegexOptions.IgnoreCase)]
    private static partial Regex Syntax();

    [GeneratedRegex(@"^((?<host>[A-Za-z0-9._-]{1,253})|\[(?<host>[0-9A-Fa-f:.]+)\])(:(?<port>[0-9]+))?\z")]
    private static partial Regex HostAndPort();

    [GeneratedRegex(@"^[A-Za-z0-9._:-]{1,64}\z")]
    private static partial Regex KeyPrefix();
}
