using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using EdgeTier.Tests.Processes.NatLab;

namespace EdgeTier.Tests.Processes.Browsers;

/// <summary>Headless Chromium, through driver.js, with a page for each user's phone.</summary>
internal sealed class Browser
{
    private static readonly string Scripts = Path.Join(Paths.Repository, "tests/Processes/Browsers");

    private readonly Lab _lab;
    private readonly string _server;
    private readonly Child _driver;
    private readonly Dictionary<string, int> _expected = [];

    public Browser(Lab lab, LabHost machine, string library, string server = Lab.Server)
    {
        (_lab, _server) = (lab, server);
        Assert.True(Directory.Exists(Path.Join(Scripts, "node_modules")), "The npm packages are missing. tests/run installs them.");
        using X509Certificate2 certificate = X509CertificateLoader.LoadCertificateFromFile(lab.Tier.CertFile);
        string trustedKey = Convert.ToBase64String(SHA256.HashData(certificate.PublicKey.ExportSubjectPublicKeyInfo()));

        // Its profile then goes with the test's folder.
        _driver = machine.Run("env", $"TMPDIR={lab.Tier.Folder}", "node", Path.Join(Scripts, "driver.js"), library, trustedKey);
    }

    /// <summary>Which of ICE's candidates its pages may use: <c>relay</c> or <c>all</c>.</summary>
    public string Policy { get; init; } = "relay";

    public async Task OpenAsync(string user, params int[] edges)
    {
        string[] servers = [.. edges.Select(edge => $"wss://{_server}:{Lab.WssPort(edge)}")];
        await TellAsync(user, "open", new { uri = Tier.UriOf(user), password = Tier.PasswordOf(user), servers, policy = Policy, hertz = ToneOf(user), recording = RecordingOf(user) });
        await RegistersAsync(user);
    }

    public Task RegistersAsync(string user) => NextAsync($"{user} registered");

    /// <summary>The callee's page is in this browser, unless another is given.</summary>
    public async Task CallAsync(string caller, string callee, Browser? other = null)
    {
        await TellAsync(caller, "call", Tier.UriOf(callee));
        await NextAsync($"{caller} in a call");
        await (other ?? this).NextAsync($"{callee} in a call");
    }

    /// <summary>Waits until fresh audio has reached the user through the relay.</summary>
    public async Task HearsAsync(string user)
    {
        await TellAsync(user, "listen");
        await NextAsync($"{user} hears audio by relay");
    }

    /// <summary>Waits until the user's recording holds two seconds of the other's tone, and checks that it is no echo of its own.</summary>
    public async Task RecordsToneAsync(string user, string other)
    {
        await File.WriteAllBytesAsync(RecordingOf(user), []);
        await TellAsync(user, "record");
        await Wait.UntilAsync(() => Tone.DurationIn(RecordingOf(user), ToneOf(other)) >= TimeSpan.FromSeconds(2), $"{user} to hear {other}");
        Assert.Equal(TimeSpan.Zero, Tone.DurationIn(RecordingOf(user), ToneOf(user)));
    }

    public async Task HangUpAsync(string user, string peer, Browser? other = null)
    {
        await TellAsync(user, "hangUp");
        await (other ?? this).NextAsync($"{peer} was hung up on");
    }

    /// <summary>So that no process of it still writes to the folder when that is removed.</summary>
    public Task CloseAsync()
    {
        _driver.Input.Close();
        return _driver.SucceedsAsync();
    }

    private static int ToneOf(string user) => user == "alice" ? 450 : 1000;

    private string RecordingOf(string user) => _lab.Tier.PathOf($"{user}.pcm");

    private Task TellAsync(string user, string action, object? argument = null) => _driver.Input.WriteLineAsync(JsonSerializer.Serialize<object?[]>([user, action, argument]));

    private Task NextAsync(string report) => _driver.SaysAsync(report, _expected[report] = _expected.GetValueOrDefault(report) + 1);
}
