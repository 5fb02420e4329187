using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using EdgeTier.Sip.Transports;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>A phone that does only what the test says: no keep-alives, no retransmissions, no reconnecting.</summary>
internal sealed class RawPhone(string user, Wire wire) : IAsyncDisposable
{
    private static readonly string[] Echoed = ["Via", "Record-Route", "From", "Call-ID", "CSeq"];

    private readonly List<string> _trace = [];
    private int _sequence;

    public Wire Wire => wire;

    public string Password { get; set; } = Tier.PasswordOf(user);

    /// <summary>Two raw phones with one instance are two flows of one device.</summary>
    public Guid Instance { get; set; } = Guid.NewGuid();

    public string Contact => $"<sip:{user}@phone.invalid;transport={wire.Transport.UriName};ob>";

    /// <summary>The text of a request outside any dialog. Each of <paramref name="headers"/> is a line without its CRLF.</summary>
    public string Request(string method, string target, params string[] headers) => Compose(method, target, Guid.NewGuid(), headers);

    /// <summary>Sends a request, answers one challenge, and gives the final response.</summary>
    public async Task<SipText> RequestAsync(string method, string target, params string[] headers)
    {
        var call = Guid.NewGuid();
        SipText response = await ExchangeAsync(Compose(method, target, call, headers));
        return response.Status is 401 or 407 ? await ExchangeAsync(Compose(method, target, call, [.. headers, Credentials(response, method, target)])) : response;
    }

    public Task<SipText> TryRegisterAsync(int regId = 1) =>
        RequestAsync("REGISTER", $"sip:{Tier.Domain}", "Supported: path, outbound", $"Contact: {Contact};reg-id={regId};+sip.instance=\"<urn:uuid:{Instance}>\"", "Expires: 3600");

    public async Task<RawPhone> RegisterAsync(int regId = 1)
    {
        Assert.Equal(200, (await TryRegisterAsync(regId)).Status);
        return this;
    }

    /// <summary>Sends a request as it is, and gives its final response.</summary>
    public async Task<SipText> ExchangeAsync(string request)
    {
        var sent = new SipText(Encoding.UTF8.GetBytes(request));
        await SendAsync(request);
        return await ReceiveAsync(message => message.Status >= 200 && message["CSeq"] == sent["CSeq"]);
    }

    public Task<SipText> ReceiveAsync(string method) => ReceiveAsync(message => message.Method == method);

    /// <summary>Passes over whatever comes before the message that is wanted.</summary>
    public async Task<SipText> ReceiveAsync(Func<SipText, bool> wanted)
    {
        while (true)
        {
            byte[]? bytes = await wire.ReceiveAsync();
            Assert.True(bytes is not null, $"{user}'s connection closed");
            var message = new SipText(bytes);
            _trace.Add($"received {message.Summary}");
            if (wanted(message)) return message;
        }
    }

    public Task RespondAsync(SipText request, int status, params string[] headers) => SendAsync(Lines(
    [
        $"SIP/2.0 {status} Test",
        .. Echoed.SelectMany(name => request.All(name).Select(value => $"{name}: {value}")),
        $"To: {request["To"]}{(request["To"]!.Contains(";tag=", StringComparison.Ordinal) ? "" : $";tag={user}")}",
        $"Contact: {Contact}",
        .. headers,
    ]));

    /// <summary>Shows that the user can be reached over this very flow.</summary>
    public async Task GetsMessageFromAsync(Phone sender)
    {
        Task<int?> sent = sender.SendAsync("MESSAGE", Tier.UriOf(user));
        Task<SipText> received = ReceiveAsync("MESSAGE");
        if (await Task.WhenAny(sent, received) == received) await RespondAsync(await received, 202);
        Assert.Equal(202, await sent);
    }

    public ValueTask DisposeAsync()
    {
        if (_trace.Count > 0) TestContext.Current.TestOutputHelper?.WriteLine(string.Join('\n', [$"{user}'s raw phone", .. _trace.TakeLast(20), ""]));
        _trace.Clear();
        return wire.DisposeAsync();
    }

    private static string Lines(IEnumerable<string> lines) => string.Join("\r\n", [.. lines, "Content-Length: 0", "", ""]);

    [SuppressMessage("Security", "CA5351", Justification = "RFC 3261 §22.4")]
    private static string Md5(string text) => Convert.ToHexStringLower(MD5.HashData(Encoding.UTF8.GetBytes(text)));

    private Task SendAsync(string message)
    {
        _trace.Add($"sent {message.Split("\r\n", 2)[0]}");
        return wire.SendAsync(message);
    }

    private string Compose(string method, string target, Guid call, string[] headers) => Lines(
    [
        $"{method} {target} SIP/2.0",
        $"Via: SIP/2.0/{wire.Transport.ViaName} phone.invalid;rport;branch=z9hG4bK{Guid.NewGuid():N}",
        "Max-Forwards: 70",
        $"From: <{Tier.UriOf(user)}>;tag={user}",
        $"To: <{(method == "REGISTER" ? Tier.UriOf(user) : target)}>",
        $"Call-ID: {call:N}",
        $"CSeq: {++_sequence} {method}",
        .. headers,
    ]);

    private string Credentials(SipText challenge, string method, string target)
    {
        (string asked, string answer) = challenge.Status == 401 ? ("WWW-Authenticate", "Authorization") : ("Proxy-Authenticate", "Proxy-Authorization");
        string nonce = challenge[asked]!.Split("nonce=\"")[1].Split('"')[0];
        string digest = Md5($"{Md5($"{user}:{Tier.Domain}:{Password}")}:{nonce}:00000001:raw:auth:{Md5($"{method}:{target}")}");
        return $"{answer}: Digest username=\"{user}\", realm=\"{Tier.Domain}\", nonce=\"{nonce}\", uri=\"{target}\", response=\"{digest}\", qop=auth, nc=00000001, cnonce=\"raw\"";
    }
}
