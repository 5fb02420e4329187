using System.CommandLine;
using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using EdgeTier.Cli.Probe;
using EdgeTier.Registrar.Turn;
using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Cli.Commands;

/// <summary>Asks for a TURN login on behalf of a phone that cannot ask for itself.</summary>
internal static class TurnCommand
{
    private static readonly Switch Json = new("--json", "Print it as an RTCIceServer.");

    /// <summary>The default would spell the password's plus signs as escapes, which people then copy.</summary>
    private static readonly JsonSerializerOptions Plain = new(JsonSerializerDefaults.Web) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static Command Create()
    {
        Command command = Setting.CommandWith("turn", "Get a TURN login with a SIP login, to type into a phone.", [.. VantageSettings.All, Json]);
        command.SetAction((line, _) => RunAsync(line));
        return command;
    }

    private static async Task<int> RunAsync(ParseResult line)
    {
        bool json = Json.IsOn(line);
        using Vantage vantage = VantageSettings.Read(line);
        string failure = "DNS gave no usable address for any proxy";
        foreach (PeerUri proxy in vantage.Proxies)
        {
            foreach (ProxyAddress address in await vantage.LocateAsync(proxy))
            {
                await using var device = new Device(vantage, address, Guid.NewGuid(), TurnCredentials.OptionTag);
                failure = $"{address}: {(await device.RegisterAsync()).Detail}";
                if (device.Registration is null) continue;

                await device.UnregisterAsync();
                if (Read(device.Registration) is not { } login) return Fail("the registrar gave no TURN login; it needs --turn-uri and --turn-secret-file");
                Console.WriteLine(json ? Printable.Of(JsonSerializer.Serialize(login, Plain)) : string.Join('\n', Describe(login).Select(Printable.Of)));
                return 0;
            }
        }

        return Fail(failure);
    }

    private static IceServer? Read(SipMessage registration)
    {
        const string Prefix = $"{TurnCredentials.Header}:";
        string? header = registration.ToString().Split("\r\n").FirstOrDefault(line => line.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase));
        try
        {
            return header is not null && JsonSerializer.Deserialize<IceServer>(header[Prefix.Length..], JsonSerializerOptions.Web) is { Urls: not null, Username: not null, Credential: not null } login
                ? login
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static IEnumerable<string> Describe(IceServer login)
    {
        foreach (string url in login.Urls) yield return $"Server    {url}";
        yield return $"Username  {login.Username}";
        yield return $"Password  {login.Credential}";
        if (uint.TryParse(login.Username.Split(':')[0], CultureInfo.InvariantCulture, out uint end)) yield return $"Expires   {DateTimeOffset.FromUnixTimeSeconds(end):u}";
    }

    private static int Fail(string why)
    {
        Console.Error.WriteLine($"edgetier: {Printable.Of(why)}");
        return 1;
    }

    private sealed record IceServer(string[] Urls, string Username, string Credential);
}
