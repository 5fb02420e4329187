using EdgeTier.Sip.Messages;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Sip.Client;

/// <summary>One account on one device. The defaults are RFC 5626's.</summary>
public sealed class ClientOptions
{
    public const int MaxProxies = 4;

    public required string User { get; init; }

    public required string Domain { get; init; }

    public required string Password { get; init; }

    /// <summary>The outbound-proxy-set (§4.2.1). Each one's place in it is its reg-id.</summary>
    public required IReadOnlyList<PeerUri> Proxies { get; init; }

    /// <summary>§4.1. A real device makes one once, and keeps it for good.</summary>
    public Guid Instance { get; init; } = Guid.NewGuid();

    public TimeSpan Expires { get; init; } = TimeSpan.FromHours(1);

    /// <summary>§4.5: the base of the back-off while every flow is down.</summary>
    public TimeSpan BaseTimeAllFailed { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>§4.5: the base of the back-off while some flow works.</summary>
    public TimeSpan BaseTime { get; init; } = TimeSpan.FromSeconds(90);

    public TimeSpan MaxTime { get; init; } = TimeSpan.FromSeconds(1800);

    /// <summary>Option tags for REGISTER, besides <c>path</c> and <c>outbound</c>.</summary>
    public IReadOnlyList<string> Supported { get; init; } = [];

    /// <summary>Whether keep-alives begin only with <see cref="OutboundFlow.Check"/>. One that fails takes its flow with it, so a probe tries them last.</summary>
    public bool DefersKeepAlives { get; init; }

    /// <summary>§4.5: a random wait of 50 to 100% of W, in milliseconds.</summary>
    internal long RetryDelay(int failures, bool allFailed)
    {
        double bound = Math.Min(MaxTime.TotalMilliseconds, (allFailed ? BaseTimeAllFailed : BaseTime).TotalMilliseconds * Math.Pow(2, failures));
        return Entropy.Between((long)bound / 2, (long)bound);
    }
}
