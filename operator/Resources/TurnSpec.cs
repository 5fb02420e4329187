using System.ComponentModel;
using System.ComponentModel.DataAnnotations;

namespace EdgeTier.Operator.Resources;

internal sealed record TurnSpec
{
    [Description("The TURN servers, each as turn:HOST:PORT."), Required, RegularExpression(Patterns.TurnUri), MinLength(1), MaxLength(16)]
    public IReadOnlyList<string> Uris { get; init; } = [];

    [Description("Secret whose key secret is the servers' shared secret (coturn's static-auth-secret)."), Required, RegularExpression(Patterns.ObjectName)]
    public string Secret { get; init; } = "";

    [Description("How long a credential lasts."), Range(60, 604_800)]
    public int? TtlSeconds { get; init; }
}
