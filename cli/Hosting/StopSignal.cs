using System.Runtime.InteropServices;

namespace EdgeTier.Cli.Hosting;

/// <summary>SIGTERM, Ctrl-C or a closed terminal. The first asks the process to finish its work, and a second ends it at once.</summary>
internal sealed class StopSignal : IDisposable
{
    private readonly CancellationTokenSource _source = new();
    private readonly TaskCompletionSource _received = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly PosixSignalRegistration[] _registrations;

    public StopSignal() => _registrations = [.. new[] { PosixSignal.SIGTERM, PosixSignal.SIGINT, PosixSignal.SIGHUP }.Select(signal => PosixSignalRegistration.Create(signal, OnSignal))];

    public Task Received => _received.Task;

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        foreach (PosixSignalRegistration registration in _registrations) registration.Dispose();
        _source.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        bool isFirst = _received.TrySetResult();
        if (isFirst) _ = _source.CancelAsync();

        // When a terminal closes, both the shell and the kernel say so.
        context.Cancel = isFirst || context.Signal == PosixSignal.SIGHUP;
    }
}
