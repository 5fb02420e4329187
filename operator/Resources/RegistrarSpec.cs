using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record RegistrarSpec : WorkloadSpec
{
    public RegistrarSpec()
    {
        Replicas = 1;
        DrainSeconds = 60;
        AdminPort = 9070;
    }

    [Description("The SIP domains that it is authoritative for."), Required, RegularExpression(Patterns.Host), MinLength(1), MaxLength(256)]
    public IReadOnlyList<string> Domains { get; init; } = [];

    [Description("Secret with the key users.csv. A change takes effect with no restart. Leave it out to keep users in Redis.")]
    [RegularExpression(Patterns.ObjectName)]
    public string? UsersSecret { get; init; }

    [Description("Where bindings are kept: by default, in an embedded database on a volume claim.")]
    public StoreSpec Store { get; init; } = new();

    [Description("Networks whose requests need no login, such as PBXs and trunks."), RegularExpression(Patterns.Network), MaxLength(256)]
    public IReadOnlyList<string> TrustedPeers { get; init; } = [];

    [Description("Networks of other vendors' edges. Their Path is honoured, and their callers still log in."), RegularExpression(Patterns.Network), MaxLength(256)]
    public IReadOnlyList<string> TrustedEdges { get; init; } = [];

    [Description("Lets strangers call local users. They are never relayed elsewhere.")]
    public bool AllowAnonymous { get; init; }

    [Description("Shortest registration that is accepted."), Range(1, 3600)]
    public int MinExpiresSeconds { get; init; } = 60;

    [Description("Longest registration that is granted."), Range(1, 604_800)]
    public int MaxExpiresSeconds { get; init; } = 3600;

    [Description("Most bindings for one user."), Range(1, 200)]
    public int MaxBindings { get; init; } = 32;

    [Description("Offers SHA-256 digests (RFC 8760) beside MD5. Some phones give up on such a challenge.")]
    public bool DigestSha256 { get; init; }

    [Description("PBXs or trunks that get users' requests for anything that is not a local user. Each needs a listener of its transport."), MaxLength(32)]
    public IReadOnlyList<UpstreamSpec> Upstreams { get; init; } = [];

    [Description("SIP URI that gets calls which are busy, unanswered or unreachable (RFC 4458)."), RegularExpression(Patterns.SipUri)]
    public string? Voicemail { get; init; }

    [Description("How long a call rings before it goes to voicemail."), Range(1, 180)]
    public int? NoAnswerSeconds { get; init; }

    [Description("Short-lived TURN credentials for users who log in.")]
    public TurnSpec? Turn { get; init; }

    [Description("More networks that may reach the link port, for HostNetwork edges whose traffic the network plugin gives another address.")]
    [RegularExpression(Patterns.Network), MaxLength(64)]
    public IReadOnlyList<string> LinkFrom { get; init; } = [];
}
