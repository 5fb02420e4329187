using System.Net;
using EdgeTier.Registrar.Turn;
using EdgeTier.Sip.Flows;
using EdgeTier.Sip.Peers;

namespace EdgeTier.Registrar;

/// <summary>Times are seconds.</summary>
public sealed record RegistrarOptions
{
    /// <summary>In lower case. The first is the one that a trusted peer means when it calls a user at our address.</summary>
    public required IReadOnlyList<string> Domains { get; init; }

    /// <summary>PBXs and trunks: they call local users unchallenged, and their P-Asserted-Identity is believed.</summary>
    public IReadOnlyList<IPNetwork> TrustedPeers { get; init; } = [];

    /// <summary>Other vendors' edges: their Path is followed, but their phones still log in.</summary>
    public IReadOnlyList<IPNetwork> TrustedEdges { get; init; } = [];

    /// <summary>Whether strangers may call local users.</summary>
    public bool AllowAnonymous { get; init; }

    public bool OfferSha256 { get; init; }

    public int MinExpires { get; init; } = 60;

    public int MaxExpires { get; init; } = 3600;

    public int MaxBindings { get; init; } = 32;

    /// <summary>For phones connected directly. Null for what suits each transport.</summary>
    public int? FlowTimer { get; init; }

    /// <summary>Requests a second from one address to our own listeners. 0 lifts this limit and the one on failed logins.</summary>
    public int SourceRate { get; init; } = SourceLimit.DefaultRate;

    /// <summary>Where users' requests go when they are not for a local user.</summary>
    public IReadOnlyList<PeerUri> Upstreams { get; init; } = [];

    /// <summary>A SIP URI, such as <c>sip:voicemail@pbx.example.com</c>.</summary>
    public string? Voicemail { get; init; }

    /// <summary>How long phones ring before voicemail, or before those of a lower q-value.</summary>
    public int NoAnswerTimeout { get; init; } = 30;

    /// <summary>Null when there is no relay for media.</summary>
    public TurnCredentials? Turn { get; init; }
}
