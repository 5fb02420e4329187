using Microsoft.Extensions.Logging;

namespace EdgeTier.Link.Sessions;

public static partial class LinkLog
{
    [LoggerMessage(LogLevel.Information, "Linked to {Peer}")]
    public static partial void Linked(this ILogger log, string peer);

    [LoggerMessage(LogLevel.Warning, "Lost the link to {Peer}: {Why}")]
    public static partial void Unlinked(this ILogger log, string peer, string why);

    [LoggerMessage(LogLevel.Warning, "Cannot link to {Registrar}, and will keep trying: {Why}")]
    internal static partial void CannotLink(this ILogger log, string registrar, string why);

    [LoggerMessage(LogLevel.Warning, "Refused a link: the peer's certificate is not one of this tier's. Give every pod the same --keys")]
    internal static partial void RefusedPeer(this ILogger log);
}
