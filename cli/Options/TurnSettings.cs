using System.CommandLine;
using EdgeTier.Cli.Hosting;
using EdgeTier.Registrar.Turn;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Cli.Options;

/// <summary>The options that become <see cref="TurnCredentials"/>.</summary>
internal static class TurnSettings
{
    private const int MaxUris = 16;

    private static readonly Setting<string> Uri = new("--turn-uri", "URI", "A TURN server to give users a login for: turn:HOST:PORT[?transport=udp|tcp], or turns:. Repeats.", ReadUri);
    private static readonly Setting<string> SecretFile = new("--turn-secret-file", "FILE", "The TURN servers' static-auth-secret. Reloaded when it changes.", Values.Text);
    private static readonly Setting<int> Ttl = new("--turn-ttl", "SECONDS", "How long a TURN login lasts.", Values.Number(1, 7 * 86_400), "86400");

    public static IEnumerable<Setting> All => [Uri, SecretFile, Ttl];

    /// <summary>Null when there is no TURN server.</summary>
    public static Watched<string>? WatchSecret(ParseResult line, ILogger log)
    {
        if (Uri.All(line, required: SecretFile.Find(line) is not null).Count == 0) return null;
        string path = SecretFile.Get(line);
        return new Watched<string>([path], () => ReadSecret(path), log);
    }

    public static TurnCredentials? Read(ParseResult line, Watched<string>? secret)
    {
        (List<string> uris, int ttl) = (Uri.All(line), Ttl.Get(line));
        if (uris.Count > MaxUris) throw new UsageException($"{Uri.Name} is given {uris.Count} times; keep at most {MaxUris}");
        return secret is null ? null : new TurnCredentials(uris, () => secret.Value, TimeSpan.FromSeconds(ttl));
    }

    /// <summary>Blanks at either end are dropped, as coturn drops them from its own file.</summary>
    private static string ReadSecret(string path) => InputFiles.Text(SecretFile, path).Trim() is { Length: > 0 } secret && !secret.Any(char.IsControl)
        ? secret
        : throw SecretFile.Error(path, "it must hold the secret alone, on one line");

    /// <summary>RFC 7065 §3.1. A browser refuses its whole configuration over one bad URI, so none may get that far.</summary>
    private static string ReadUri(string text)
    {
        if (text.Split(':', 2) is not ["turn" or "turns", var rest] || rest.Split('?') is not ([_] or [_, "transport=udp" or "transport=tcp"]))
            throw new FormatException("write it as turn:HOST:PORT or turns:HOST:PORT, perhaps with ?transport=udp or ?transport=tcp");
        string server = rest.Split('?')[0];
        _ = Values.HostPort(server.EndsWith(']') || !server.Contains(':') ? $"{server}:3478" : server);
        return text;
    }
}
