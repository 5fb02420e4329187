using EdgeTier.Link.Tokens;
using Microsoft.Extensions.Logging;

namespace EdgeTier.Registrar;

internal static partial class RegistrarLog
{
    [LoggerMessage(LogLevel.Warning, "Failed login as {User} from {Source}, Call-ID {CallId}")]
    public static partial void FailedLogin(this ILogger log, string user, string source, string callId);

    [LoggerMessage(LogLevel.Information, "{User}: {What}, Call-ID {CallId} {Flow}")]
    public static partial void RequestFailed(this ILogger log, string user, string what, string flow, string callId);

    [LoggerMessage(LogLevel.Debug, "{User}: {What} {Flow}")]
    public static partial void FlowLost(this ILogger log, string user, string what, FlowId? flow);

    [LoggerMessage(LogLevel.Warning, "The store failed: {Why}")]
    public static partial void StoreFailed(this ILogger log, string why);
}
