using EdgeTier.Cli.Logging;
using EdgeTier.Cli.Options;
using EdgeTier.Link.Keys;
using Microsoft.Extensions.Logging;
using Microsoft.Win32.SafeHandles;

namespace EdgeTier.Cli.Hosting;

/// <summary>
/// A value that is loaded from files, and again when they change. A bad version stops the process at the start, and
/// later leaves the last good one. It polls, because change notices miss the kubelet's swapping of links.
/// </summary>
internal sealed class Watched<T> : IDisposable
    where T : class
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(400);

    private readonly PeriodicTimer _timer = new(Interval);
    private volatile T _value;

    public Watched(string[] files, Func<T> load, ILogger log, Action<T>? onChanged = null)
    {
        string loaded = Stamp(files);
        _value = load();
        _ = WatchAsync();

        async Task WatchAsync()
        {
            for (string last = loaded, now; await _timer.WaitForNextTickAsync(); last = now)
            {
                // A file that is still changing may be half written.
                if ((now = Stamp(files)) != last || now == loaded) continue;
                loaded = now;
                try
                {
                    _value = load();
                    onChanged?.Invoke(_value);
                    log.Reloaded(files[0]);
                }
                catch (Exception fault) when (fault is UsageException or KeysException)
                {
                    log.NotReloaded(fault.Message);
                }
                catch (Exception fault)
                {
                    log.Fault(fault);
                }
            }
        }
    }

    public T Value => _value;

    public void Dispose() => _timer.Dispose();

    private static string Stamp(string[] files) => string.Join(' ', files.Select(file =>
    {
        try
        {
            using SafeFileHandle handle = File.OpenHandle(file, share: FileShare.ReadWrite | FileShare.Delete);
            return $"{File.GetLastWriteTimeUtc(handle).Ticks}/{RandomAccess.GetLength(handle)}";
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or NotSupportedException)
        {
            return "unreadable";
        }
    }));
}
