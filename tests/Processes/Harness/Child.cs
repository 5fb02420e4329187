using System.Diagnostics;
using System.Runtime.InteropServices;

namespace EdgeTier.Tests.Processes.Harness;

/// <summary>A process that a test started. Disposing of it kills it and its children, and adds what it said to the report of a failed test.</summary>
internal sealed class Child : IAsyncDisposable
{
    private const int LinesReported = 300;

    private readonly Process _process;
    private readonly Task _exited;
    private readonly List<string> _output = [];
    private readonly List<string> _errors = [];

    /// <summary>Of the EDGETIER_* variables, it gets only those in <paramref name="environment"/>.</summary>
    public Child(string program, IEnumerable<string> arguments, string? directory = null, IReadOnlyDictionary<string, string>? environment = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = directory,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (string name in start.Environment.Keys.Where(name => name.StartsWith("EDGETIER_", StringComparison.Ordinal)).ToList()) start.Environment.Remove(name);
        foreach ((string name, string value) in environment ?? new Dictionary<string, string>()) start.Environment[name] = value;

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Keep(line.Data, _output);
        _process.ErrorDataReceived += (_, line) => Keep(line.Data, _errors);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        _exited = _process.WaitForExitAsync();
    }

    public int Id => _process.Id;

    public bool HasExited => _exited.IsCompleted;

    public StreamWriter Input => _process.StandardInput;

    /// <summary>Standard output so far, then standard error. They are read apart, so in order of arrival one would break into the other at random.</summary>
    public string[] Lines
    {
        get
        {
            lock (_output) return [.. _output, .. _errors];
        }
    }

    public string Output => string.Join('\n', Lines);

    public static void Send(int process, Signal signal) => Assert.Equal(0, Kill(process, (int)signal));

    public void Send(Signal signal) => Send(Id, signal);

    /// <summary>SIGSTOP reaches one thread first, and the others work on until that one has run.</summary>
    public Task FreezeAsync()
    {
        Send(Signal.Stop);
        return Wait.UntilAsync(() => Directory.GetDirectories($"/proc/{Id}/task").All(IsStopped), $"{_process.StartInfo.FileName} to stop");
    }

    public async Task<int> ExitCodeAsync()
    {
        await _exited.SoonAsync($"{_process.StartInfo.FileName} to exit");
        return _process.ExitCode;
    }

    /// <summary>Waits for exit code 0, and gives the output.</summary>
    public async Task<string> SucceedsAsync()
    {
        int code = await ExitCodeAsync();
        Assert.True(code == 0, $"{_process.StartInfo.FileName} exited with {code}");
        return Output;
    }

    public int Count(string text) => Lines.Count(line => line.Contains(text, StringComparison.Ordinal));

    /// <summary>Waits until that many lines of its output hold the text.</summary>
    public async Task SaysAsync(string text, int times = 1)
    {
        await Wait.UntilAsync(() => HasExited || Count(text) >= times, $"{_process.StartInfo.FileName} to say '{text}'");
        Assert.True(Count(text) >= times, $"{_process.StartInfo.FileName} ended without saying '{text}'");
    }

    public Task KillAsync()
    {
        _process.Kill(entireProcessTree: true);
        return ExitCodeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        string command = string.Join(' ', [Path.GetFileName(_process.StartInfo.FileName), .. _process.StartInfo.ArgumentList]);
        TestContext.Current.TestOutputHelper?.WriteLine(string.Join('\n', [$"$ {command}", .. _output.TakeLast(LinesReported), .. _errors.TakeLast(LinesReported), ""]));
        _process.Dispose();
    }

    private static bool IsStopped(string thread)
    {
        try { return File.ReadAllText(Path.Join(thread, "status")).Contains("State:\tT", StringComparison.Ordinal); }
        catch (IOException) { return false; /* It has ended, and is not in the next listing. */ }
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Kill(int process, int signal);

    private void Keep(string? line, List<string> stream)
    {
        if (line is null) return;
        lock (_output) stream.Add(line);
    }
}
