using System.Diagnostics;
using EdgeTier.Cli.Options;

namespace EdgeTier.Cli.LocalTier;

/// <summary>This executable again, as one member of a <see cref="Tier"/>.</summary>
internal sealed class TierProcess : IAsyncDisposable
{
    private const int MaxLinesKept = 200;
    private const string ErrorPrefix = "edgetier: ";

    private static readonly TimeSpan StartLimit = TimeSpan.FromSeconds(60);
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = StartLimit };

    private readonly Process _process;
    private readonly List<string> _log = [];
    private bool _showing;

    public TierProcess(string name, int sipPort, string[] arguments)
    {
        Name = name;
        SipPort = sipPort;
        Admin = new Uri($"http://127.0.0.1:{Tier.FreePort()}/");

        // A tool may be started as "dotnet edgetier.dll".
        string host = Environment.ProcessPath!;
        string[] assembly = Path.GetFileNameWithoutExtension(host) == "dotnet" ? [Environment.GetCommandLineArgs()[0]] : [];
        var start = new ProcessStartInfo(host, [.. assembly, .. arguments, "--name", name, "--admin", Admin.Authority])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string variable in start.Environment.Keys.Where(key => key.StartsWith("EDGETIER_", StringComparison.Ordinal) && !key.StartsWith("EDGETIER_LOG_", StringComparison.Ordinal)).ToList())
            start.Environment.Remove(variable);

        // A runtime that is killed leaves its diagnostic sockets in the temporary directory.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";

        _process = Process.Start(start)!;
        _process.OutputDataReceived += OnLine;
        _process.ErrorDataReceived += OnLine;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        Exited = _process.WaitForExitAsync();
    }

    public string Name { get; }

    public int SipPort { get; }

    public Uri Admin { get; }

    public int Id => _process.Id;

    public Task Exited { get; }

    /// <summary>Also returns when it is stopped.</summary>
    public async Task ReadyAsync(CancellationToken stopping)
    {
        for (long started = Stopwatch.GetTimestamp(); !stopping.IsCancellationRequested && !await IsReadyAsync();)
        {
            if (Exited.IsCompleted || Stopwatch.GetElapsedTime(started) > StartLimit) throw new UsageException($"{Name} did not start: {LastWords()}");
            await Task.Delay(25, CancellationToken.None);
        }
    }

    /// <summary>SIGKILL: it gets no chance to tell anyone.</summary>
    public Task KillAsync()
    {
        _process.Kill();
        return Exited;
    }

    public void ShowLog()
    {
        lock (_log)
        {
            _showing = true;
            _log.ForEach(Show);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _showing = false;
        await KillAsync();
        _process.Dispose();
    }

    private async Task<bool> IsReadyAsync()
    {
        try
        {
            using HttpResponseMessage response = await Http.GetAsync(new Uri(Admin, "readyz"));
            return response.IsSuccessStatusCode;
        }
        catch (Exception fault) when (fault is HttpRequestException or TaskCanceledException)
        {
            return false;
        }
    }

    private string LastWords()
    {
        lock (_log) return _log.LastOrDefault()?.Replace(ErrorPrefix, "", StringComparison.Ordinal) ?? "it said nothing";
    }

    private void OnLine(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is null) return;
        lock (_log)
        {
            if (_showing) Show(line.Data);
            else if (_log.Count < MaxLinesKept) _log.Add(line.Data);
        }
    }

    private void Show(string line) => Console.WriteLine($"{Name,-9} | {line}");
}
