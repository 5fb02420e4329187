using System.Diagnostics;
using System.Security.Cryptography.X509Certificates;
using EdgeTier.Sip.Dns;
using EdgeTier.Sip.Peers;
using EdgeTier.Sip.Scheduling;

namespace EdgeTier.Cli.Probe;

/// <summary>This machine, as a phone outside the deployment: its account, its DNS, whom it trusts and how long it waits.</summary>
internal sealed class Vantage : IDisposable
{
    /// <summary>Of one name. A name with more is a mistake, or hostile.</summary>
    public const int MaxAddresses = 32;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(2);

    private readonly LoopTicker _ticker;

    public Vantage() => _ticker = new LoopTicker(Loop);

    public SipLoop Loop { get; } = new(TimeProvider.System, fault => Console.Error.WriteLine(fault));

    public required Account Account { get; init; }

    public required IReadOnlyList<PeerUri> Proxies { get; init; }

    public required IServerLocator Locator { get; init; }

    /// <summary>Null for both families.</summary>
    public bool? IsV4 { get; init; }

    /// <summary>Null for the system's.</summary>
    public X509Certificate2Collection? TrustedRoots { get; init; }

    /// <summary>For each step.</summary>
    public required TimeSpan Timeout { get; init; }

    /// <summary>Completes a sentence about something that did not happen.</summary>
    public string InTime => $"within {Timeout.TotalSeconds} s";

    public async Task<List<ProxyAddress>> LocateAsync(PeerUri proxy) =>
    [
        .. (await Locator.LocateAsync(proxy.Host, proxy.Port, proxy.Transport, proxy.IsSecure))
            .Where(server => IsV4 is null || server.Endpoint.IsV4 == IsV4)
            .Take(MaxAddresses)
            .Select(server => new ProxyAddress(proxy, server)),
    ];

    public T OnLoop<T>(Func<T> work)
    {
        using (Loop.Enter()) return work();
    }

    /// <summary>How many milliseconds the condition, asked on the loop, took to hold. Null if time ran out.</summary>
    public async Task<long?> UntilAsync(Func<bool> condition, CancellationToken stopping)
    {
        var waited = Stopwatch.StartNew();
        while (!OnLoop(condition))
        {
            if (waited.Elapsed > Timeout) return null;
            await Task.Delay(Poll, stopping);
        }

        return waited.ElapsedMilliseconds;
    }

    public void Dispose() => _ticker.Dispose();
}
