using System.Globalization;
using System.Text.Json;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>An edge or a registrar, which keeps its ports through restarts.</summary>
internal sealed class Node(Tier tier, string name)
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Wait.Limit };

    private readonly int[] _sipPorts = [Ports.Next(), Ports.Next(), Ports.Next(), Ports.Next()];
    private Child? _process;

    public string Name => name;

    public int AdminPort { get; } = Ports.Next();

    /// <summary>Where a registrar serves edges.</summary>
    public int LinkPort { get; } = Ports.Next();

    /// <summary>Its whole command line, for the next start.</summary>
    public List<string> Arguments { get; } = [];

    /// <summary>A killed runtime leaves its diagnostic sockets in TMPDIR.</summary>
    public Dictionary<string, string> Environment { get; } = new() { ["TMPDIR"] = tier.Folder };

    public bool WasStarted => _process is not null;

    /// <summary>Its latest process.</summary>
    public Child Process => _process ?? throw new InvalidOperationException($"{name} has not been started.");

    /// <summary>UDP and TCP share one.</summary>
    public int Port(Transport transport = Transport.Udp) => _sipPorts[Math.Max(0, (int)transport - 1)];

    public PeerUri Uri(Transport transport, string host = "127.0.0.1") => new(host, Port(transport), transport);

    /// <summary>Starts it, or starts it again, and does not wait.</summary>
    public void Launch() => _process = tier.Own(new Child(Paths.EdgeTier, Arguments, tier.Folder, Environment));

    public async Task<Node> StartAsync()
    {
        Launch();
        await ReadyAsync();
        return this;
    }

    /// <summary>SIGKILL, and then a new process.</summary>
    public async Task RestartAsync()
    {
        await KillAsync();
        await StartAsync();
    }

    public Task KillAsync()
    {
        Process.Send(Signal.Kill);
        return Process.ExitCodeAsync();
    }

    public async Task ReadyAsync()
    {
        await Wait.UntilAsync(async () => Process.HasExited || await IsReadyAsync(), $"{name} to be ready");
        Assert.False(Process.HasExited, $"{name} has ended");
    }

    public async Task<bool> IsReadyAsync() => (await GetAsync("readyz")).Status == 200;

    /// <summary>Asks the admin port. The status is 0 while nothing listens.</summary>
    public async Task<(int Status, string Body)> GetAsync(string path)
    {
        try
        {
            using HttpResponseMessage response = await Http.GetAsync($"http://127.0.0.1:{AdminPort}/{path}");
            return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
        }
        catch (HttpRequestException)
        {
            return (0, "");
        }
    }

    /// <summary>A number from /status, such as "links". Null while nothing listens.</summary>
    public async Task<long?> StatusAsync(string field) =>
        await GetAsync("status") is (200, var json) ? JsonSerializer.Deserialize<JsonElement>(json).GetProperty(field).GetInt64() : null;

    /// <summary>The sum of a metric's series, or of those with all the given labels, each written as <c>transport="udp"</c>.</summary>
    public async Task<double> MetricAsync(string metric, params string[] labels)
    {
        string[] series = [.. (await GetAsync("metrics")).Body.Split('\n').Where(line => line.Split('{', ' ')[0] == metric)];
        Assert.True(series.Length > 0, $"{name} has no metric {metric}");
        return series.Where(line => labels.All(line.Contains)).Sum(line => double.Parse(line[line.LastIndexOf(' ')..], CultureInfo.InvariantCulture));
    }

    public Task MetricBecomesAsync(double value, string metric, params string[] labels) =>
        Wait.UntilAsync(async () => await MetricAsync(metric, labels) == value, $"{name}'s {metric} {string.Join(',', labels)} to be {value}");
}
