using System.Net;
using EdgeTier.Sip.Flows;

namespace EdgeTier.Edge;

public sealed record EdgeOptions
{
    /// <summary>Seconds between keep-alives that phones are asked for, or null for what suits each transport.</summary>
    public int? FlowTimer { get; init; }

    /// <summary>Requests a second from one address. 0 lifts the limit.</summary>
    public int SourceRate { get; init; } = SourceLimit.DefaultRate;

    /// <summary>Someone else's registrar to stand in front of, instead of linking to the tier's own. Later ones are fallbacks.</summary>
    public IReadOnlyList<Sip.Peers.PeerUri> ForeignRegistrars { get; init; } = [];

    /// <summary>Where else their requests come from, as when they stand behind a virtual address. No phone may be there.</summary>
    public IReadOnlyList<IPNetwork> RegistrarSources { get; init; } = [];
}
