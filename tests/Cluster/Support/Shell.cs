using System.Diagnostics;

namespace EdgeTier.Tests.Cluster.Support;

/// <summary>Runs commands as a user would type them, in the root of the checkout.</summary>
internal sealed class Shell(string kubeconfig)
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(6);

    public async Task<string> RunAsync(string script, string input = "")
    {
        (int code, string output, string errors) = await TryAsync(script, input);
        Assert.True(code == 0, $"Exit code {code} from: {script}\n{output}{errors}");
        return output.Trim();
    }

    public async Task<(int Code, string Output, string Errors)> TryAsync(string script, string input = "")
    {
        var start = new ProcessStartInfo("bash", ["-euo", "pipefail", "-c", script])
        {
            WorkingDirectory = Settings.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["KUBECONFIG"] = kubeconfig },
        };
        using Process process = Process.Start(start)!;
        using var limit = new CancellationTokenSource(Limit);
        await using CancellationTokenRegistration kill = limit.Token.Register(() => process.Kill(entireProcessTree: true));
        Task<string> output = process.StandardOutput.ReadToEndAsync(), errors = process.StandardError.ReadToEndAsync();
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return (process.ExitCode, await output, await errors);
    }
}
