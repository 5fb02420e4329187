using System.Diagnostics;
using System.Security.Cryptography;

namespace EdgeTier.Tests.Unit.Registrar.Stores.Redis;

/// <summary>A redis-server process. Each has a loopback address of its own, so its ports are still free after a restart.</summary>
internal sealed class RedisServer : IAsyncDisposable
{
    public const int Port = 16400;
    public const int TlsPort = 16401;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("edgetier-redis-");
    private string[] _mode = [];
    private Process? _process;

    public string Host { get; } = $"127.{string.Join('.', RandomNumberGenerator.GetItems<int>([.. Enumerable.Range(1, 254)], 3))}";

    public string Address => $"{Host}:{Port}";

    public string Url => $"redis://{Address}";

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public Task StartAsync(params string[] configuration) => LaunchAsync(
        [$"replica-announce-ip {Host}", $"cluster-announce-ip {Host}", "save \"\"", "repl-diskless-sync-delay 0", .. configuration]);

    public Task StartSentinelAsync(params string[] configuration)
    {
        _mode = ["--sentinel"];
        return LaunchAsync([$"sentinel announce-ip {Host}", .. configuration]);
    }

    /// <summary>Runs redis-cli against this server.</summary>
    public Task<string> CliAsync(params string[] arguments) => RunAsync("redis-cli", ["-h", Host, "-p", $"{Port}", .. arguments]);

    public Task SignalAsync(string signal) => RunAsync("sh", ["-c", $"kill -{signal} {_process!.Id}"]);

    public async Task KillAsync()
    {
        using Process? process = Interlocked.Exchange(ref _process, null);
        process?.Kill();
        await (process?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _folder.Delete(recursive: true);
    }

    private static async Task<string> RunAsync(string program, string[] arguments)
    {
        using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return output.Trim();
    }

    private async Task LaunchAsync(string[] configuration)
    {
        await File.WriteAllLinesAsync(
            PathOf("redis.conf"), [$"bind {Host}", $"port {Port}", "protected-mode no", $"dir {_folder.FullName}", "logfile redis.log", .. configuration]);
        Process process = _process = Process.Start("redis-server", [PathOf("redis.conf"), .. _mode]);
        await Eventually.HoldsAsync(async () => process.HasExited || await CliAsync("PING") != "");
        Assert.False(process.HasExited, "redis-server did not start.");
    }
}
